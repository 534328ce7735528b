// Between two Persian words a browser lays out signs and digits from the right, which turns `a /4/ | b` around.
// A left-to-right mark before the first sign after each Persian phrase keeps the line in its typed order.

const MARK = "\u200e";
const UNHELD = /[\p{scx=Arabic}\u200c][ \t]*(?=[!-~])/gu;
let marking = false;

export const unmarked = (text) => text.replaceAll(MARK, "");

export function holdSigns(field) {
  const places = [...field.value.matchAll(UNHELD)].map((match) => match.index + match[0].length);
  if (marking || !places.length) return;
  const moved = (caret) => caret + places.filter((place) => place < caret).length;
  const selection = [field.selectionStart, field.selectionEnd].map(moved);
  if (places.length <= 2 && document.activeElement === field) {
    // Marks that are added as if typed leave the history of undoing intact.
    marking = true;
    for (const place of places.toReversed()) {
      field.setSelectionRange(place, place);
      document.execCommand("insertText", false, MARK);
    }
    marking = false;
  } else {
    field.value = field.value.replace(UNHELD, `$&${MARK}`);
  }
  field.setSelectionRange(...selection);
}

// What is copied out of the editor is the grammar alone.
for (const type of ["copy", "cut"]) {
  document.addEventListener(type, (event) => {
    const { value, selectionStart, selectionEnd } = event.target;
    const chosen = value?.slice(selectionStart, selectionEnd);
    if (!chosen?.includes(MARK)) return;
    event.preventDefault();
    event.clipboardData.setData("text/plain", unmarked(chosen));
    if (type === "cut") document.execCommand("delete");
  });
}
