// Draws each figure with controls in place of its still picture, which stays for print.
for (const figure of document.querySelectorAll(".explorer")) {
  const spec = JSON.parse(figure.querySelector("script").textContent);
  vegaEmbed(figure.querySelector(".live"), spec, { actions: false, renderer: "svg" }).then(() => {
    figure.classList.add("ready");
    for (const control of figure.querySelectorAll(".vega-bind")) {
      const group = control.querySelector(".vega-bind-radio");
      group?.setAttribute("role", "radiogroup");
      group?.setAttribute("aria-label", control.querySelector(".vega-bind-name").textContent);
    }
  });
}
