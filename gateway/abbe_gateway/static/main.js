import { startCalibration } from "./calibration.js";
import { readTable } from "./comparison.js";
import { byId } from "./dom.js";

function showView() {
  const view = location.hash === "#calibration" ? "calibration" : "comparison";
  for (const name of ["comparison", "calibration"]) {
    byId(`${name}-view`).hidden = name !== view;
    document.querySelector(`nav a[href="#${name}"]`).ariaCurrent = name === view ? "page" : null;
  }
}

addEventListener("hashchange", showView);
byId("access").addEventListener("submit", (event) => {
  event.preventDefault();
  startCalibration();
  readTable();
});
showView();
startCalibration();
