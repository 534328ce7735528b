// What was heard: words, confidence and slots, and the same as subtitles.

import { byId, element, label, percent } from "./dom.js";
import { setRecording, wordChip } from "./player.js";
import { post } from "./server.js";
import { addWords, clearWaveform, showTime } from "./waveform.js";

const list = byId("utterances");
let heard = [];
let sentences = [];

function slotList(slots) {
  const rows = Object.entries(slots).map(([name, value]) => {
    const text = typeof value === "string" ? value : JSON.stringify(value);
    return element("div", {}, element("dt", {}, name), element("dd", { dir: "auto" }, text));
  });
  return element("dl", { className: "slots" }, ...rows);
}

function why({ reason, rival, unsure }) {
  const [persian, english] = {
    no_speech: ["گفتاری شنیده نشد", "no speech was heard"],
    outside_grammar: ["در دستور زبان نیست", "it is outside the grammar"],
    rival: [`شاید «${rival}» گفته شد`, "that similar sentence may have been said"],
    unsure_slot: [`تردید در ${unsure?.join("، ")}`, `unsure of ${unsure?.join(", ")}`],
  }[reason];
  return label(`فهمیده نشد: ${persian}`, `Not understood: ${english}`);
}

function entry({ words, confidence, slots, rejection }) {
  if (rejection) {
    return element("li", { className: "hint rejected" }, ...why(rejection), slotList(rejection.slots ?? {}));
  }
  return element(
    "li",
    { onclick: () => showTime(words[0].start) },
    element("p", { className: "sentence", dir: "auto" }, ...words.flatMap((word) => [wordChip(word), " "])),
    element("p", { className: "confidence" }, ...label("اطمینان", "Confidence"), " ", percent(confidence)),
    slotList(slots),
  );
}

export function clearTranscript() {
  [heard, sentences] = [[], []];
  setRecording(null);
  list.replaceChildren();
  clearWaveform();
  addUtterances([]);
}

export function addUtterances(utterances, follow = false) {
  for (const utterance of utterances) {
    list.append(entry(utterance));
    if (utterance.text) sentences.push(utterance.text);
    addWords(utterance.words);
    heard.push(...utterance.words.map(({ word, start, end }) => ({ word, start, end })));
  }
  if (follow) list.scrollTop = list.scrollHeight;
  byId("partial").textContent = "";
  byId("srt").disabled = byId("vtt").disabled = byId("copy").disabled = byId("legend").hidden = !heard.length;
}

export const heardAnything = () => list.children.length > 0;

// The clipboard's own interface is there only on localhost and over HTTPS.
export async function copyText() {
  if (navigator.clipboard) return navigator.clipboard.writeText(sentences.join("\n"));
  const holder = element("textarea", { value: sentences.join("\n") });
  document.body.append(holder);
  holder.select();
  const copied = document.execCommand("copy");
  holder.remove();
  if (!copied) throw new Error("the browser would not copy the text");
}

export async function downloadSubtitles(name, format) {
  const href = URL.createObjectURL(await (await post("subtitles", { words: heard, format })).blob());
  element("a", { href, download: `${name}.${format}` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
