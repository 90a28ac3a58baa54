/** Markup that is known to be safe. Anything else that is put into a page is escaped. */
export class Html {
  constructor(readonly text: string) {}
}

type Content = Html | string | number | undefined | readonly Content[];

export function html(parts: TemplateStringsArray, ...values: Content[]): Html {
  return new Html(parts.reduce((text, part, index) => text + render(values[index - 1]) + part));
}

function render(content: Content): string {
  if (content === undefined) return "";
  if (content instanceof Html) return content.text;
  if (typeof content === "number") return String(Number(content.toFixed(2)));
  if (typeof content === "string") return content.replace(/[&<>"']/g, (letter) => `&#${letter.charCodeAt(0)};`);
  return content.map(render).join("");
}

/** Data for the page's script. No `<` is left in it, so nothing in it can end the element. */
export function jsonElement(id: string, data: unknown): Html {
  const json = new Html(JSON.stringify(data).replaceAll("<", "\\u003c"));
  return html`<script type="application/json" id="${id}">${json}</script>`;
}
