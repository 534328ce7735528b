// The controls.

import { byId, tell } from "./dom.js";
import { checkedGrammar, setUpEditor } from "./editor.js";
import { tellError } from "./errors.js";
import { listen } from "./microphone.js";
import { setRecording } from "./player.js";
import { post } from "./server.js";
import { addUtterances, clearTranscript, copyText, downloadSubtitles, heardAnything } from "./transcript.js";
import { addPeaks } from "./waveform.js";

const [speak, stop, choose, status] = ["speak", "stop", "choose", "status"].map(byId);
let subtitleName = "";

const complain = (error) => tellError(status, "خطا", "Error", error);

async function recognize(name, work) {
  if (speak.disabled) return;
  speak.disabled = choose.disabled = true;
  tell(status, "در حال آماده‌سازی…", "Preparing…");
  clearTranscript();
  try {
    const grammar = await checkedGrammar();
    subtitleName = name;
    const warnings = await work(grammar);
    if (heardAnything()) tell(status, "انجام شد", "Done", warnings);
    else tell(status, "گفتاری شنیده نشد", "No speech was heard", warnings);
  } catch (error) {
    complain(error);
  } finally {
    speak.disabled = choose.disabled = speak.hidden = false;
    stop.hidden = true;
  }
}

function offerStop(end) {
  tell(status, "در حال شنیدن…", "Listening…");
  speak.hidden = true;
  stop.hidden = stop.disabled = false;
  stop.focus();
  stop.onclick = () => {
    stop.disabled = true;
    end();
  };
}

function recognizeFile(file) {
  if (!file) return;
  recognize(file.name.replace(/\.[^.]*$/, ""), async (grammar) => {
    tell(status, "در حال بازشناسی…", "Recognizing…", [file.name]);
    const form = new FormData();
    form.append("grammar", new Blob([grammar]));
    form.append("audio", file, "audio");
    const { utterances, peaks, warnings = [] } = await (await post("transcribe?peaks=1", form)).json();
    setRecording(file);
    addPeaks(peaks);
    addUtterances(utterances);
    return warnings.map((warning) => `${file.name}: ${warning}`);
  });
}

speak.onclick = () => recognize("speech", (grammar) => listen(grammar, offerStop));
choose.onclick = () => byId("file").click();
byId("file").onchange = ({ target }) => {
  recognizeFile(target.files[0]);
  target.value = "";
};
byId("copy").onclick = () => copyText().then(() => tell(status, "کپی شد", "Copied"), complain);
for (const format of ["srt", "vtt"]) {
  byId(format).onclick = () => downloadSubtitles(subtitleName, format).catch(complain);
}
for (const type of ["dragover", "dragleave", "drop"]) {
  document.addEventListener(type, (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    document.body.classList.toggle("dragging", type === "dragover");
    if (type === "drop") recognizeFile(event.dataTransfer.files[0]);
  });
}

// A result belongs to the grammar that it was heard under.
function clearStale() {
  if (speak.disabled) return;
  clearTranscript();
  status.replaceChildren();
}

const suggest = () => checkedGrammar().catch(() => {});
byId("token").onchange = suggest;

try {
  await setUpEditor(clearStale);
  const { needs_token, model } = await (await fetch("health")).json();
  byId("token-field").hidden = !needs_token;
  byId("model-name").textContent = model;
  byId("model").hidden = false;
  if (!needs_token) suggest();
} catch (error) {
  complain(error);
}
