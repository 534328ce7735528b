// The server and the browser give their errors in English. Each kind has a Persian sentence here.

import { element, tell } from "./dom.js";

const number = new Intl.NumberFormat("fa", { useGrouping: false }).format;
const isolated = (text) => `\u2068${text}\u2069`;

const CAUSES = [
  [/rule (<.*?>) is not defined/, (rule) => `قاعدهٔ ${isolated(rule)} تعریف نشده است.`],
  [/(<.*?>) is already defined/, (rule) => `قاعدهٔ ${isolated(rule)} دو بار تعریف شده است.`],
  [/no rule is public/, `هیچ قاعده‌ای ${isolated("public")} نیست.`],
  [/no pronunciation for ([^;]*)/, (words) => `تلفظ ${isolated(words)} معلوم نیست؛ آن را به خط فارسی بنویسید.`],
  [/only the shipped library/, "فقط دستورهای همراه برنامه را می‌توان وارد کرد."],
  [/to compile|compiler stopped|grammar is larger|graph has more/, "دستور زبان بیش از حد بزرگ است."],
  [/^line \d+:/, "نگارش این سطر درست نیست."],
  [/token is missing/, "کلید وارد نشده یا نادرست است."],
  [/connections are in use/, "سرور شلوغ است؛ کمی بعد دوباره تلاش کنید."],
  [/--allow-(host|origin)/, "سرور این نشانی را نمی‌پذیرد."],
  [/upload is empty/, "فایل خالی است."],
  [/not an audio file/, "این فایل، فایل صوتی نیست."],
  [/recording is longer/, "صدا بیش از حد طولانی است؛ آن را در چند بخش بفرستید."],
  [/is larger than/, "فایل بیش از حد بزرگ است."],
  [/the upload/, "فایل صوتی خوانده نشد؛ شاید آسیب دیده یا قالبش پشتیبانی نمی‌شود."],
  [/only to localhost/, `مرورگر میکروفون را فقط روی همین دستگاه یا با ${isolated("HTTPS")} در اختیار می‌گذارد.`],
  [/would not copy|clipboard/i, "مرورگر اجازهٔ کپی نداد."],
  [/NotAllowedError/, "اجازهٔ استفاده از میکروفون داده نشد."],
  [/NotFoundError|NotReadableError/, "میکروفونی پیدا نشد، یا در دسترس نیست."],
  [/connection|fetch|Load failed|came (for|too slowly)/, "ارتباط با سرور برقرار نشد یا قطع شد."],
  [/(?:)/, "درخواست انجام نشد."],
];

function inPersian({ name, message, line }) {
  const text = `${message} ${name === "Error" ? "" : name}`.trim();
  const [pattern, cause] = CAUSES.find(([pattern]) => pattern.test(text));
  const sentence = typeof cause === "string" ? cause : cause(text.match(pattern)[1]);
  return line ? `سطر ${number(line)}: ${sentence}` : sentence;
}

export function tellError(place, persian, english, error) {
  tell(place, persian, english, [error.message], true);
  place.lastChild.before(element("span", { className: "cause" }, inPersian(error)));
}
