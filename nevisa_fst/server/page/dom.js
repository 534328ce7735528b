// Everything that is shown goes in as text nodes. The server's policy forbids writing HTML.

export const byId = (id) => document.getElementById(id);

export function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

export const label = (persian, english) => [persian, " ", element("span", { lang: "en" }, english)];

export const percent = new Intl.NumberFormat("fa", { style: "percent" }).format;

export function tell(place, persian, english, details = [], isError = false) {
  const lines = details.map((detail) => element("span", { className: "detail" }, detail));
  place.replaceChildren(...label(persian, english), ...lines);
  place.classList.toggle("error", isError);
}
