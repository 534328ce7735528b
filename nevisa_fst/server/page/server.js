// Calls to the server that gave the page.

import { byId } from "./dom.js";

export const refusal = ({ error, line }) => Object.assign(new Error(error), { line });

export async function post(path, body) {
  const token = byId("token").value.trim();
  const response = await fetch(path, {
    method: "POST",
    body: body instanceof FormData ? body : JSON.stringify(body),
    headers: token ? { Authorization: `Bearer ${token}` } : {},
  });
  if (response.ok) return response;
  throw refusal(await response.json().catch(() => ({ error: `${response.status} ${response.statusText}` })));
}

export function connect() {
  const url = new URL(".", location.href);
  url.protocol = url.protocol.replace("http", "ws");
  if (byId("token").value) url.searchParams.set("token", byId("token").value.trim());
  return new Promise((resolve, reject) => {
    const socket = new WebSocket(url);
    socket.onopen = () => resolve(socket);
    socket.onerror = () => reject(new Error("the server refused the connection"));
  });
}
