// What the buttons in plain HTML do.
(() => {
  const send = (store, value) => window.dash_clientside.set_props(store, { data: { value, at: Date.now() } });
  const flip = (button, state) => {
    const on = button.getAttribute(state) !== "true";
    button.setAttribute(state, on);
    return on;
  };

  const actions = {
    "[data-sets]": ({ dataset, value }) => window.berthwiseForms.set({ [dataset.sets]: value }),

    "[data-sends]": ({ dataset, value }) => {
      if (!dataset.asks || confirm(dataset.asks)) send(dataset.sends, value);
      if (dataset.sends === "pin-saved") document.getElementById("part-compare").scrollIntoView();
    },

    "[data-goes]": ({ dataset }) => {
      const part = document.getElementById(dataset.goes);
      part.tabIndex = -1;
      part.scrollIntoView();
      part.focus({ preventScroll: true });
    },

    "[data-csv]": (button) => {
      const title = button.closest(".card").querySelector("h2, h1").textContent;
      const file = new Blob(["\ufeff", button.dataset.csv], { type: "text/csv" });
      const download = `berthwise-${title.toLowerCase().match(/[a-z]+/g).slice(0, 6).join("-")}.csv`;
      Object.assign(document.createElement("a"), { href: URL.createObjectURL(file), download }).click();
    },

    "[data-link]": (box) => box.select(),

    "#share": (button) => {
      const open = flip(button, "aria-expanded");
      window.dash_clientside.set_props("workshop", { hidden: !open });
      if (!open) return;
      send("study-listed");
      window.scrollTo({ top: 0 });
      setTimeout(() => document.getElementById("study-name").focus(), 100);
    },

    "#present": (button) => {
      document.documentElement.classList.toggle("presenting", flip(button, "aria-pressed"));
      window.scrollTo({ top: 0 });
      send("text-size", parseFloat(getComputedStyle(document.documentElement).fontSize));
      window.dispatchEvent(new Event("resize"));
    },
  };

  document.addEventListener("click", ({ target }) => {
    for (const [selector, act] of Object.entries(actions)) {
      const button = target.closest(selector);
      if (button) act(button);
    }
  });

  // A button that acts on the study waits for a value that was just typed to reach it.
  const LONGEST_WAIT_MS = 4000;
  let changedAt = -Infinity;
  for (const [event, box] of [["change", "[data-field]"], ["input", ".slider input"]]) {
    document.addEventListener(event, ({ target }) => {
      if (target.matches(`.sidebar ${box}`)) changedAt = performance.now();
    });
  }
  document.addEventListener("berthwise-answered", () => (changedAt = -Infinity));
  document.addEventListener(
    "click",
    (event) => {
      const button = event.target.closest("button:is(.primary, .waits)");
      if (!button || performance.now() - changedAt > LONGEST_WAIT_MS) return;
      event.stopPropagation();
      setTimeout(() => button.click(), 50);
    },
    true,
  );
})();
