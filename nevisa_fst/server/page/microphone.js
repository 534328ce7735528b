// Live speech, over the same protocol as any other client's.

import { byId } from "./dom.js";
import { setRecording, wavFile } from "./player.js";
import { connect, refusal } from "./server.js";
import { addUtterances } from "./transcript.js";
import { addPeaks, PEAKS_A_SECOND } from "./waveform.js";

const MOST_CHUNKS = 18_000; // Half an hour is kept to be played.

function peaksOf(chunk) {
  const peaks = new Array(PEAKS_A_SECOND / 10).fill(0);
  chunk.forEach((sample, index) => {
    const bin = Math.floor((index * peaks.length) / chunk.length);
    peaks[bin] = Math.max(peaks[bin], Math.abs(sample) / 32768);
  });
  return peaks;
}

function replies(socket) {
  return new Promise((resolve, reject) => {
    socket.onmessage = ({ data }) => {
      const reply = JSON.parse(data);
      if (reply.error) reject(refusal(reply));
      else if (reply.utterances) addUtterances(reply.utterances, true);
      else byId("partial").textContent = reply.partial;
    };
    socket.onclose = ({ code }) => (code === 1000 ? resolve() : reject(new Error("the connection was lost")));
  });
}

// Calls `began` with the function that ends the listening, and resolves after the last result.
export async function listen(grammar, began) {
  if (!navigator.mediaDevices) throw new Error("browsers give the microphone only to localhost and HTTPS");
  const audio = { echoCancellation: false, noiseSuppression: false, autoGainControl: false };
  const microphone = await navigator.mediaDevices.getUserMedia({ audio });
  const release = () => microphone.getTracks().forEach((track) => track.stop());
  const context = new AudioContext();
  const chunks = [];
  let socket;
  try {
    await context.audioWorklet.addModule("capture.js");
    const mono = { numberOfOutputs: 0, channelCount: 1, channelCountMode: "explicit" };
    const capture = new AudioWorkletNode(context, "capture", mono);
    socket = await connect();
    socket.send(JSON.stringify({ config: { sample_rate: context.sampleRate, grammar, details: true } }));
    capture.port.onmessage = ({ data }) => {
      socket.send(data);
      if (chunks.length < MOST_CHUNKS) chunks.push(data);
      addPeaks(peaksOf(data), true);
    };
    context.createMediaStreamSource(microphone).connect(capture);
    const stop = () => {
      capture.port.onmessage = null;
      release();
      socket.send(JSON.stringify({ eof: 1 }));
    };
    microphone.getAudioTracks()[0].onended = stop;
    began(stop);
    await replies(socket);
  } finally {
    release();
    socket?.close();
    if (chunks.length) setRecording(wavFile(chunks, context.sampleRate));
    context.close();
  }
}
