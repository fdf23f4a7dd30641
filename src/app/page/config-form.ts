// A form for every key of the configuration, made from the schema.
import { stringify } from "yaml";
import { currentJsonSchema, type JsonSchema } from "../../config/json-schema.js";
import { formatPath, type KeyPath, valueAt } from "../../config/walk.js";
import { parseYaml } from "../../config/yaml-text.js";
import type { ConfigDocument } from "./config-document.js";
import { byId, element, inputOf } from "./dom.js";
import { formatUnit } from "./format.js";

interface Field {
  path: KeyPath;
  schema: JsonSchema;
  row: HTMLElement;
  control: HTMLInputElement | HTMLSelectElement;
  problem: HTMLElement;
}

const plain = (description = ""): string => description.replaceAll("`", "");

function textOf(value: unknown, { type }: JsonSchema): string {
  if (value === undefined) return "";
  if (typeof value === "string" && type === "string") return value;
  return stringify(value, { collectionStyle: "flow", flowCollectionPadding: false, lineWidth: 0 })
    .trim()
    .replace(/\n\s*/g, " ");
}

/** Numbers, lists and whatever has several forms are typed as YAML. */
function valueOf({ control, schema }: Field): unknown {
  if (control.type === "checkbox") return (control as HTMLInputElement).checked;
  const text = control.value.trim();
  if (text === "") return undefined;
  return schema.type === "string" ? text : parseYaml(text).value;
}

function controlOf({ type, enum: words }: JsonSchema): Field["control"] {
  if (words) return element("select", {}, ...words.map((word) => new Option(String(word))));
  return element("input", { type: type === "boolean" ? "checkbox" : "text", spellcheck: false });
}

function build(schema: JsonSchema, path: KeyPath, fields: Field[]): HTMLElement[] {
  return Object.entries(schema.properties!).flatMap(([key, part]) => {
    const own = [...path, key];
    const hint = plain(part.description);
    if (hint.startsWith("Has no effect")) return [];
    if (part.properties) {
      const saysMore = hint.toLowerCase() !== `${key}.`;
      const summary = element(
        "summary",
        {},
        key,
        element("span", { className: "hint" }, saysMore ? hint : ""),
      );
      return element("details", {}, summary, ...build(part, own, fields));
    }
    const id = `key-${formatPath(own)}`;
    const control = Object.assign(controlOf(part), { id });
    const problem = element("p", { className: "problem", id: `${id}-problem` });
    control.setAttribute("aria-describedby", `${id}-hint ${problem.id}`);
    const label = element(
      "label",
      { htmlFor: id },
      key,
      element("span", {}, formatUnit(part.unit)),
    );
    const meaning = element("p", { className: "hint", id: `${id}-hint` }, hint);
    const row = element("div", { className: "field" }, label, control, meaning, problem);
    fields.push({ path: own, schema: part, row, control, problem });
    return row;
  });
}

function reveal(row: HTMLElement): void {
  for (let group = row.closest("details"); group; group = group.parentElement!.closest("details")) {
    group.open = true;
    group.hidden = false;
  }
}

function showProblem({ control, problem, row }: Field, message: string): void {
  problem.textContent = message;
  control.ariaInvalid = String(message !== "");
  if (message) reveal(row);
}

function show(field: Field, { config, given, problems }: ConfigDocument): void {
  const { path, schema, control, row } = field;
  const own = problems.filter((problem) => path.every((key, depth) => key === problem.path[depth]));
  const messages = own.map(
    (problem) => `${formatPath(problem.path.slice(path.length - 1))} ${problem.message}`,
  );
  showProblem(field, messages.join(" "));
  const written = valueAt(given, path);
  const value =
    problems.length > 0
      ? (written ?? valueAt(config, path) ?? schema.default)
      : valueAt(config, path);
  row.classList.toggle("is-set", written !== undefined);
  control.disabled = given === undefined;
  if (control.type === "checkbox") (control as HTMLInputElement).checked = value === true;
  else control.value = textOf(value, schema);
}

export function showForm(configDocument: ConfigDocument): void {
  const fields: Field[] = [];
  const parts = build(currentJsonSchema(), [], fields);
  const groups = parts.filter((part) => part instanceof HTMLDetailsElement);
  const hint = element("span", { className: "hint" }, "The domain, the period and the step.");
  const general = element("details", {}, element("summary", {}, "general", hint));
  general.append(...parts.filter((part) => !(part instanceof HTMLDetailsElement)));
  const form = byId("form");
  form.append(general, ...groups);
  for (const field of fields) {
    field.control.onchange = () => {
      try {
        configDocument.set(field.path, valueOf(field));
      } catch (error) {
        showProblem(field, `This ${(error as Error).message.replace(/^line \d+: /, "")}`);
      }
      field.row.scrollIntoView({ block: "nearest" });
    };
  }
  configDocument.watch(() => fields.forEach((field) => show(field, configDocument)));

  const search = inputOf("search");
  search.oninput = () => {
    const words = search.value.toLowerCase().split(/\s+/).filter(Boolean);
    for (const group of form.querySelectorAll("details")) {
      group.hidden = words.length > 0;
      group.open = false;
    }
    for (const { path, schema, row } of fields) {
      const text = `${formatPath(path)} ${schema.description}`.toLowerCase();
      row.hidden = !words.every((word) => text.includes(word));
      if (words.length > 0 && !row.hidden) reveal(row);
    }
  };
}
