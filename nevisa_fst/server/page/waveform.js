// The sound's outline, with each word under its stretch.

import { byId, element } from "./dom.js";
import { wordChip } from "./player.js";

export const PEAKS_A_SECOND = 50;
const PIXELS_A_SECOND = 150;
const [view, track, wave, marks] = ["waveform", "track", "wave", "marks"].map(byId);
const clock = new Intl.NumberFormat("fa", { minimumIntegerDigits: 2 }).format;
let drawn = 0;
let loudest = 0;

function place(mark, start, end) {
  mark.style.insetInlineStart = `${start * PIXELS_A_SECOND}px`;
  if (end) mark.style.width = `${(end - start) * PIXELS_A_SECOND}px`;
  marks.append(mark);
}

export function clearWaveform() {
  [drawn, loudest] = [0, 0.05];
  wave.replaceChildren();
  marks.replaceChildren();
  track.style.width = "0";
}

export function addPeaks(peaks, follow = false) {
  let outline = "";
  for (const peak of peaks) {
    const seconds = drawn / PEAKS_A_SECOND;
    if (Number.isInteger(seconds)) {
      const time = `${clock(Math.floor(seconds / 60))}:${clock(seconds % 60)}`;
      place(element("span", { className: "tick" }, time), seconds);
    }
    loudest = Math.max(loudest, peak);
    const height = Math.max(peak, loudest / 100).toFixed(4);
    outline += `M${drawn++ + 0.5} -${height}V${height}`;
  }
  const path = document.createElementNS(wave.namespaceURI, "path");
  path.setAttribute("d", outline);
  wave.append(path);
  wave.setAttribute("viewBox", `0 ${-loudest} ${drawn} ${2 * loudest}`);
  track.style.width = `${(drawn / PEAKS_A_SECOND) * PIXELS_A_SECOND}px`;
  if (follow) view.scrollLeft = -view.scrollWidth;
}

export function addWords(words) {
  for (const word of words) {
    const chip = Object.assign(wordChip(word), { tabIndex: -1 });
    place(element("div", { className: "mark" }, chip), word.start, word.end);
  }
}

export function showTime(seconds) {
  view.scrollLeft = -(seconds - 0.3) * PIXELS_A_SECOND;
}
