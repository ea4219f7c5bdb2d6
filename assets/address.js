// The address bar holds what differs from the saved study or the example that was opened.
window.dash_clientside = window.dash_clientside || {};

window.dash_clientside.berthwiseAddress = (() => {
  let base = null;
  let shown = null;

  function write(search = location.search) {
    const differs = ([name, value]) => JSON.stringify(value) !== JSON.stringify(base[name]);
    const changes = Object.entries(shown ?? {}).filter(differs);
    const hash = changes.length ? encodeURIComponent(JSON.stringify(Object.fromEntries(changes))) : "";
    history.replaceState(null, "", location.pathname + search + (hash && `#${hash}`));
  }

  window.addEventListener("hashchange", () => location.reload());

  return {
    read() {
      let changes = null;
      try {
        changes = JSON.parse(decodeURIComponent(location.hash.slice(1)) || "null");
      } catch {
        changes = { "the address, which is cut short": true };
      }
      return { ...Object.fromEntries(new URLSearchParams(location.search)), changes };
    },

    opened(inputs) {
      base = inputs;
    },

    show(inputs) {
      shown = inputs;
      if (base) write();
    },

    openBerth: (changes) => location.assign(`?kind=berth#${encodeURIComponent(JSON.stringify(changes))}`),

    // A study file comes without inputs, and is opened afresh.
    saved({ id, inputs }) {
      if (!inputs) return location.assign(`?study=${id}`);
      base = inputs;
      write(`?study=${id}`);
    },
  };
})();
