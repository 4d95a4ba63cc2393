// Brings part of the page into line with new HTML, and keeps what the user is doing: the focus, a half-typed
// value, an opened list, and the place that a table is scrolled to.

export function patch(region, html) {
  const template = document.createElement("template");
  template.innerHTML = html;
  const focused = region.contains(document.activeElement) ? document.activeElement : null;
  patchChildren(region, template.content);
  if (focused && focused !== document.activeElement) {
    const heir = focused.id && document.getElementById(focused.id);
    (heir || region.closest("section").querySelector("h2")).focus({ preventScroll: true });
  }
}

const isSame = (old, fresh) => old.nodeName === fresh.nodeName && (old.id ?? "") === (fresh.id ?? "");

function patchChildren(parent, source) {
  const olds = [...parent.childNodes];
  const pairs = [...source.childNodes].map((fresh) => {
    const place = olds.findIndex((old) => isSame(old, fresh));
    // What stands before its match has gone, so that nothing which stays is ever moved, and loses the focus.
    const isFarAhead = !fresh.id && olds.slice(0, Math.max(place, 0)).some((old) => old.id);
    if (place < 0 || isFarAhead) return [null, fresh];
    const passed = olds.splice(0, place + 1);
    passed.slice(0, -1).forEach((old) => old.remove());
    return [passed.at(-1), fresh];
  });
  olds.forEach((old) => old.remove());
  let next = parent.firstChild;
  for (const [old, fresh] of pairs) {
    if (old) {
      patchNode(old, fresh);
      next = old.nextSibling;
    } else {
      parent.insertBefore(fresh, next);
    }
  }
}

function patchNode(old, fresh) {
  if (old.nodeType !== Node.ELEMENT_NODE) {
    if (old.nodeValue !== fresh.nodeValue) old.nodeValue = fresh.nodeValue;
    return;
  }
  if (old.matches("input, select")) return patchField(old, fresh);
  // The page may open a list, but only the user closes one.
  const isOpen = old.open || (fresh.hasAttribute("data-open") && !old.hasAttribute("data-open"));
  fresh.toggleAttribute("open", Boolean(isOpen));
  copyAttributes(old, fresh);
  patchChildren(old, fresh);
}

function patchField(old, fresh) {
  if (old.isEqualNode(fresh) && !old.matches("select")) return;
  const { value, checked } = isBeingEdited(old) ? old : fresh;
  copyAttributes(old, fresh);
  if (old.matches("select") && old.innerHTML !== fresh.innerHTML) patchChildren(old, fresh);
  if (old.value !== value) old.value = value;
  if (old.selectedIndex === -1) old.selectedIndex = 0;
  if (old.type === "checkbox") old.checked = checked;
}

// The fields whose value the server has not yet confirmed.
export const unconfirmed = new Set();
const isBeingEdited = (field) => unconfirmed.has(field);

function copyAttributes(old, fresh) {
  for (const { name } of [...old.attributes]) if (!fresh.hasAttribute(name)) old.removeAttribute(name);
  for (const { name, value } of fresh.attributes) if (old.getAttribute(name) !== value) old.setAttribute(name, value);
}
