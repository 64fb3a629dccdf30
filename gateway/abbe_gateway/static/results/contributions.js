// The budget of one result.

import { digits, el, fixed, number, per, placesOf, table, trimmed, withUnit } from "../dom.js";

const dofOf = (dof) => (dof == null ? "∞" : trimmed(Number(dof.toFixed(1))));

export function coverage(result) {
  const { unit } = result;
  const phrases = [
    `u = ${withUnit(digits(result.standard_uncertainty, 2), unit)}`,
    `ν = ${dofOf(result.dof)}`,
    `k = ${fixed(result.coverage_factor, 2)}`,
    `coverage ${fixed(100 * result.coverage_probability, 2)} %`,
  ];
  const simulated = result.monte_carlo;
  if (simulated) {
    const [low, high] = [simulated.low, simulated.high].map((end) => fixed(end, placesOf(simulated.standard_uncertainty)));
    const outcome = simulated.validates_gum ? "validates" : "does not validate";
    const method = simulated.sampling === "sobol" ? "Monte Carlo on Sobol points" : "Monte Carlo";
    phrases.push(`${method} gives ${low} to ${withUnit(high, unit)}, and ${outcome} the law of propagation`);
  }
  return el("p", { class: "hint" }, phrases.join(" · "));
}

export function budgetTable(result) {
  const places = placesOf(result.standard_uncertainty) + 1;
  const row = (line, isComponent) => el("tr", { class: isComponent && "component" },
    el("th", { scope: "row" }, line.description || line.name),
    number(withUnit(digits(line.standard_uncertainty, 2), line.unit)),
    el("td", {}, line.distribution.replace("_", " ")),
    number(dofOf(line.dof)),
    number(line.sensitivity != null && withUnit(trimmed(line.sensitivity, 3), line.sensitivity_unit)),
    number(fixed(line.contribution, places)),
    shareCells(line.share));
  const rows = result.contributions.filter((line) => line.distribution !== "exact")
    .flatMap((line) => [row(line, false), ...line.components.map((component) => row(component, true))]);
  if (result.second_order_share != null) {
    rows.push(el("tr", {}, el("th", { scope: "row", colspan: 6 }, "Second-order terms"), shareCells(result.second_order_share)));
  }
  return table(["Input", "#u(x)", "Distribution", "#ν", "#Sensitivity", `#${per("u(y)", result.unit)}`, "#Share / %", ""], rows);
}

function shareCells(share) {
  const bar = el("rect", { class: "share", y: "30%", height: "40%", width: `${100 * Math.min(1, Math.abs(share))}%` });
  return [number(fixed(100 * share, 1)), el("td", { class: "plot short" }, el("svg", { "aria-hidden": "true" }, bar))];
}
