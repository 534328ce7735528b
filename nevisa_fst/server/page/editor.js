// The grammar: picked or typed, and checked by the server when the typing pauses.

import { holdSigns, unmarked } from "./bidi.js";
import { byId, element, tell } from "./dom.js";
import { tellError } from "./errors.js";
import { post } from "./server.js";

const PAUSE_MS = 700;
const [text, lines, picker, verdict] = ["grammar", "lines", "examples", "verdict"].map(byId);
let timer;
let checking = Promise.resolve();
let ownText = "";

function suggest(sentences) {
  byId("sentences").replaceChildren(...sentences.map((it) => element("li", { dir: "auto" }, it)));
  byId("try").hidden = !sentences.length;
}

const isJsgf = () => /^\s*(#JSGF|(public\s*)?<\S+>\s*=|import\s*<)/im.test(unmarked(text.value));

function mirror() {
  lines.replaceChildren();
  for (const line of text.value.split("\n")) lines.append(element("div", {}, line));
  byId("editor").classList.toggle("jsgf", isJsgf());
  text.removeAttribute("aria-invalid");
  verdict.replaceChildren();
}

function showMistake(error) {
  tellError(verdict, "دستور زبان پذیرفته نشد", "The grammar was not accepted", error);
  text.setAttribute("aria-invalid", "true");
  const line = lines.children[error.line - 1];
  if (!line) return;
  line.classList.add("wrong");
  if (document.activeElement !== text) line.scrollIntoView({ block: "nearest" });
}

// The grammar's text, once the server has accepted it. One check runs at a time.
export function checkedGrammar() {
  clearTimeout(timer);
  const checked = checking.then(async () => {
    const grammar = unmarked(text.value);
    const current = () => grammar === unmarked(text.value);
    const shown = () => current() && grammar.trim();
    if (shown()) tell(verdict, "در حال بررسی…", "Checking…");
    try {
      const { notes, examples } = await (await post("grammar", { grammar })).json();
      if (current()) suggest(examples);
      if (shown()) {
        mirror();
        tell(verdict, "دستور زبان درست است", "The grammar is fine", notes);
      }
      return grammar;
    } catch (error) {
      if (shown()) showMistake(error);
      throw error;
    }
  });
  checking = checked.catch(() => {});
  return checked;
}

export async function setUpEditor(changed) {
  text.addEventListener("input", ({ inputType, isComposing }) => {
    if (isJsgf() && !isComposing && !inputType?.startsWith("history")) holdSigns(text);
    changed();
    suggest([]);
    ownText = text.value;
    picker.value = ownText.trim() ? "own" : "";
    mirror();
    clearTimeout(timer);
    timer = setTimeout(checkedGrammar, PAUSE_MS);
  });
  mirror();
  const examples = await (await fetch("grammars")).json();
  picker.append(...Object.keys(examples).map((name) => new Option(name, name)));
  picker.addEventListener("change", () => {
    text.value = picker.value === "own" ? ownText : (examples[picker.value] ?? "");
    if (isJsgf()) holdSigns(text);
    changed();
    suggest([]);
    mirror();
    byId("editor").scrollTop = 0;
    checkedGrammar();
  });
}
