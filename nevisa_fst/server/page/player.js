// Playing the recording, or one word of it.

import { byId, element, percent } from "./dom.js";

const MARGIN_SECONDS = 0.05;
const player = byId("player");
let timer;
let wordEnd = null;

// Some formats that the server reads, the browser cannot play.
player.onloadedmetadata = () => (player.hidden = false);
player.onpause = () => player.paused && (wordEnd = null);

function stopAtWordEnd() {
  clearTimeout(timer);
  if (wordEnd === null) return;
  if (player.currentTime >= wordEnd) player.pause();
  else timer = setTimeout(stopAtWordEnd, 15);
}

export function setRecording(file) {
  URL.revokeObjectURL(player.src);
  [player.hidden, wordEnd] = [true, null];
  if (file) player.src = URL.createObjectURL(file);
  else player.removeAttribute("src");
  player.load();
}

function play(start, end) {
  if (player.hidden) return;
  player.currentTime = Math.max(0, start - MARGIN_SECONDS);
  wordEnd = end + MARGIN_SECONDS;
  player.play().then(stopAtWordEnd, () => {});
}

export function wordChip({ word, start, end, confidence }) {
  const className = confidence < 0.7 ? "word unsure" : "word";
  return element("button", { className, title: percent(confidence), onclick: () => play(start, end) }, word);
}

// Chunks of 16-bit mono samples.
export function wavFile(chunks, rate) {
  const bytes = chunks.reduce((sum, chunk) => sum + chunk.byteLength, 0);
  const [long, short] = [Uint32Array, Uint16Array].map((kind) => (...values) => kind.from(values));
  const format = ["fmt ", long(16), short(1, 1), long(rate, 2 * rate), short(2, 16)];
  return new Blob(["RIFF", long(36 + bytes), "WAVE", ...format, "data", long(bytes), ...chunks], { type: "audio/wav" });
}
