// A form made from a JSON Schema and an example. It edits the example's data in place.

import { el } from "./dom.js";

const FIRST = ["name", "number", "kind", "designation", "nominal_diameter", "nominal_angle", "method", "reading", "diameters", "value", "readings", "unit"];
const NUMBER = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;

const words = (name) => name[0].toUpperCase() + name.slice(1).replaceAll("_", " ");
const LAST = ["corrections", "decision", "certificate"];
const rank = (name) => (FIRST.includes(name) ? FIRST.indexOf(name) : FIRST.length + 1 + LAST.indexOf(name));
// What is no number is sent as it was typed, so that the server names it.
const toNumber = (text) => (NUMBER.test(text.trim().replace("−", "-")) ? Number(text.replace("−", "-")) : text);

export class SchemaForm {
  // `lookUp` gives the schema that a $ref names.
  constructor(container, schema, data, lookUp, onChange) {
    Object.assign(this, { container, schema, data, lookUp, onChange });
    this.draw();
  }

  draw(focusPath) {
    this.container.replaceChildren(...this.members(this.schema, this.data, ""));
    this.fieldAt(focusPath)?.querySelector("input, select, textarea, .add")?.focus();
  }

  fieldAt(path) {
    return [...this.container.querySelectorAll("[data-path]")].find((node) => node.dataset.path === path);
  }

  // Puts each error beside its field, or the nearest one around it. Gives back those with no place.
  showErrors(errors) {
    for (const old of this.container.querySelectorAll(".error")) old.remove();
    for (const old of this.container.querySelectorAll("[aria-invalid]")) old.removeAttribute("aria-invalid");
    const homeless = errors.filter(({ field, message }, index) => {
      let path = field;
      while (path && !this.fieldAt(path)) path = path.replace(/(^|[.[])[^.[]*$/, "");
      const node = this.fieldAt(path);
      if (!node) return true;
      const rest = field.slice(path.length).replace(/^\./, "");
      const note = el("p", { class: "error", id: `error-${index}` }, rest ? `${words(rest)}: ${message}` : message);
      const legend = node.querySelector(":scope > fieldset > legend");
      legend ? legend.after(note) : node.append(note);
      const input = node.querySelector("input, select, textarea");
      if (!legend) input.setAttribute("aria-invalid", "true");
      input?.setAttribute("aria-describedby", note.id);
      if (index === 0) {
        input?.focus();
        note.scrollIntoView({ block: "center" });
      }
      return false;
    });
    return homeless;
  }

  // The alternatives that a schema allows, without null.
  forms(schema) {
    if (schema.$ref) return this.forms(this.lookUp(schema.$ref));
    return schema.anyOf ? schema.anyOf.flatMap((each) => this.forms(each)) : schema.type === "null" ? [] : [schema];
  }

  blank(schema) {
    const [form] = this.forms(schema);
    if (form.properties) {
      const start = form.properties.standard_uncertainty && form.properties.value ? ["value", "unit", "standard_uncertainty"] : [];
      const names = new Set([...(form.required ?? []), ...start]);
      return Object.fromEntries([...names].map((name) => [name, this.blank(form.properties[name])]));
    }
    if (form.type === "array") return Array.from({ length: form.minItems ?? 0 }, () => this.blank(form.items));
    return form.type === "boolean" ? true : (schema.default ?? form.enum?.[0] ?? "");
  }

  members(form, data, path) {
    const names = Object.keys(form.properties).sort((a, b) => rank(a) - rank(b));
    const inner = (name) => (path ? `${path}.${name}` : name);
    const nested = (name) => Number(typeof data[name] === "object" && name !== "readings");
    const shown = names.filter((name) => name in data).sort((a, b) => nested(a) - nested(b));
    const fields = shown.map((name) => {
      const remove = !form.required?.includes(name) && (() => this.edit(() => delete data[name], path));
      return this.field(form.properties[name], data, name, inner(name), words(name), remove);
    });
    const absent = names.filter((name) => !(name in data));
    if (!absent.length) return fields;
    // Arrow keys change a select at once, so the choice is taken only with Enter or a click.
    const add = ({ target: { value: name } }) => name && this.edit(() => (data[name] = this.blank(form.properties[name])), inner(name));
    let browsing = false;
    const select = el("select", {
      class: "add",
      "aria-label": `Add to ${path || "the request"}`,
      onpointerdown: () => (browsing = false),
      onkeydown: (event) => {
        browsing = event.key !== "Enter";
        if (!browsing && event.target.value) event.preventDefault(), add(event);
      },
      onchange: (event) => browsing || add(event),
    }, el("option", { value: "" }, "+ add a field"), absent.map((name) => el("option", { value: name }, words(name))));
    return [...fields, select];
  }

  edit(change, focusPath) {
    change();
    this.onChange();
    this.draw(focusPath);
  }

  field(schema, holder, key, path, title, remove) {
    const value = holder[key];
    const forms = this.forms(schema);
    const kind = Array.isArray(value) ? "array" : typeof value;
    const form = forms.find((each) => each.type === kind) ?? forms[0];
    const items = form.type === "array" ? this.forms(form.items)[0] : null;
    const hint = schema.description && el("p", { class: "hint" }, schema.description);
    let body;
    if (form.properties) {
      body = el("fieldset", {}, el("legend", {}, title), hint, this.members(form, value, path));
    } else if (items && !["number", "integer"].includes(items.type) && !this.isRow(items, form)) {
      const entries = value.map((_, index) => this.field(form.items, value, index, `${path}[${index}]`, `${title} ${index + 1}`,
        () => this.edit(() => value.splice(index, 1), path)));
      const append = () => this.edit(() => value.push(this.blank(form.items)), `${path}[${value.length}]`);
      body = el("fieldset", {}, el("legend", {}, title), hint, entries, el("button", { type: "button", class: "add", onclick: append }, "+ add one"));
    } else {
      const set = (typed) => {
        holder[key] = typed;
        this.onChange();
      };
      body = el("label", { title: schema.description }, title, this.input(form, items, value, set));
    }
    const button = remove && el("button", { type: "button", class: "remove", "aria-label": `Remove ${title}`, onclick: remove }, "×");
    return el("div", { class: "field", "data-path": path }, body, button);
  }

  // Points are typed a row each, while traces are a list of long lists.
  isRow(items, form) {
    return items.type === "array" && !form.maxItems && this.forms(form.items).length === 1;
  }

  input(form, items, value, set) {
    const typed = (read) => ({ oninput: (event) => set(read(event.target.value)) });
    if (form.enum) {
      const options = form.enum.map((each) => el("option", { value: each, selected: each === value && "" }, `${each}`.replaceAll("_", " ")));
      return el("select", typed((text) => form.enum.find((each) => `${each}` === text)), options);
    }
    if (form.type === "boolean") return el("input", { type: "checkbox", checked: value && "", oninput: (event) => set(event.target.checked) });
    if (items) {
      const row = (text) => text.split(/[\s;]+/).filter(Boolean).map(toNumber);
      const read = items.type === "array" ? (text) => text.split("\n").map(row).filter((each) => each.length) : row;
      const text = items.type === "array" ? value.map((each) => each.join(" ")).join("\n") : value.join(" ");
      return el("textarea", { class: "numbers", rows: 3, placeholder: "numbers, with spaces between", ...typed(read) }, text);
    }
    if (form.type !== "string") return el("input", { value, inputmode: "decimal", ...typed(toNumber) });
    return `${value}`.includes("\n") ? el("textarea", { rows: 2, ...typed(String) }, value) : el("input", { value, ...typed(String) });
  }
}
