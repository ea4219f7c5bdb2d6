// The callbacks that run in the browser. They move values about and calculate no results.
window.dash_clientside = window.dash_clientside || {};

window.dash_clientside.berthwise = (() => {
  const PAUSE_MS = 50;
  const REST_MS = 700;
  const skip = () => window.dash_clientside.no_update;
  const trigger = () => window.dash_clientside.callback_context.triggered_id;
  const same = (one, other) => JSON.stringify(one) === JSON.stringify(other);
  const without = (record, names) =>
    Object.fromEntries(Object.entries(record).filter(([name]) => !names.includes(name)));
  let timers = [];

  // Only ever text, so a file's name cannot become markup.
  function fill(element, content) {
    if (same(element.filled, content)) return;
    element.filled = content;
    if (!Array.isArray(content)) {
      element.textContent = content;
      return;
    }
    element.replaceChildren(
      ...content.map((text) => Object.assign(document.createElement("li"), { textContent: text })),
    );
  }

  // Charts in view get the study when the sliders pause, and the others when they rest.
  function handOn(study) {
    timers.forEach(clearTimeout);
    timers = [...document.querySelectorAll("[data-follows]")].map((section) => {
      const { top, bottom } = section.getBoundingClientRect();
      const inView = bottom > 0 && top < window.innerHeight - 60;
      const { follows, only } = section.dataset;
      const data = only ? Object.fromEntries(only.split(" ").map((n) => [n, study[n]])) : study;
      const send = () => {
        if (!same(section.sent, data)) window.dash_clientside.set_props(follows, { data });
        section.sent = data;
      };
      return setTimeout(send, inView ? PAUSE_MS : REST_MS);
    });
    const settle = () => {
      window.dash_clientside.set_props("study", { data: study });
      window.dash_clientside.berthwiseAddress.show(study);
      document.dispatchEvent(new Event("berthwise-answered"));
    };
    timers.push(setTimeout(settle, PAUSE_MS));
  }

  return {
    setControls: (values) => window.berthwiseForms.set(values),

    withFiles: (options) => options.filter(({ value }) => value !== "none"),

    hide: () => true,

    // Writes straight into the page: a Dash output for each figure would double the delay.
    showAnswer({ contents, defaults, pays, limited, study }) {
      for (const [id, content] of Object.entries(contents)) {
        fill(document.getElementById(id), content);
      }
      for (const [id, text] of Object.entries(defaults ?? {})) {
        const box = document.getElementById(id);
        if (box.placeholder !== text) box.placeholder = text;
      }
      const card = document.getElementById("answer");
      card.dataset.outdated = !study;
      if (study) {
        Object.assign(card.dataset, { pays, limited });
        handOn(study);
      } else {
        document.dispatchEvent(new Event("berthwise-answered"));
      }
    },

    // Power and duration only move the ring, so they ask for no new maps.
    requestMaps(study, top_mw, top_h, previous) {
      if (!study) return skip();
      const unused = study.strategy === "threshold" ? [] : ["threshold_eur_per_mwh"];
      const request = { study: without(study, ["power_mw", "duration_h", ...unused]), top_mw, top_h };
      return same(request, previous) ? skip() : request;
    },

    markMaps(figures, study, rootPx) {
      if (!figures) throw window.dash_clientside.PreventUpdate;
      const place = { xanchor: study.power_mw, yanchor: study.duration_h };
      return figures.map(({ data, layout }) => ({
        data,
        layout: {
          ...layout,
          font: { ...layout.font, size: Math.round(0.85 * (rootPx?.value ?? 14)) },
          shapes: [{ ...layout.shapes[0], ...place }],
        },
      }));
    },

    // Forgets each click, so that the same cell can be clicked again.
    pickCell(...clicks) {
      const point = clicks.find(Boolean)?.points[0];
      if (!point) throw window.dash_clientside.PreventUpdate;
      return [point.x, point.y, ...clicks.map(() => null)];
    },

    zoomed(change, figure) {
      if (change?.["xaxis.autorange"]) return ["1970-01-01", "2101-01-01"];
      const moved = Object.keys(change ?? {}).some((key) => key.startsWith("xaxis.range"));
      if (!moved) return skip();
      const range = change["xaxis.range"] ?? figure.layout.xaxis.range;
      return range.map((end, side) => change[`xaxis.range[${side}]`] ?? end);
    },

    // A file over the limit stays here; the server gets its size, and words the refusal.
    forwardFile(contents, name, limitBytes) {
      if (!contents) throw window.dash_clientside.PreventUpdate;
      const size = Math.floor(((contents.length - contents.indexOf(",") - 3) * 3) / 4);
      window.scrollTo({ top: 0 });
      return [{ name, size, contents: size > limitBytes ? "" : contents, at: Date.now() }, null];
    },

    forwardUpload: (...upload) => [...window.dash_clientside.berthwise.forwardFile(...upload), false, "Reading…"],

    jobPressed: () => (trigger().endsWith("-cancel") ? "Cancelled." : ""),

    jobStatus(found, inputs) {
      if (!found) throw window.dash_clientside.PreventUpdate;
      const current = same(without(found.inputs, found.varied), without(inputs, found.varied));
      const status = current ? "" : "The settings have changed since this was worked out.";
      return [status, !found.chosen, current ? "" : "outdated"];
    },

    useChosen(_clicks, { chosen }) {
      window.berthwiseForms.set(chosen);
      window.scrollTo({ top: 0, behavior: "smooth" });
    },
  };
})();
