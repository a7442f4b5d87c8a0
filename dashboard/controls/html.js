// Shows the server's HTML, changed in place so that focus and scrolling stay, and tells the server
// what is done to any element that has a data-act.

function morph(shown, wanted) {
  const parts = [...wanted.childNodes]
  while (shown.childNodes.length > parts.length) shown.lastChild.remove()
  parts.forEach((part, at) => {
    const old = shown.childNodes[at]
    if (!old) shown.append(part)
    else if (old.nodeName != part.nodeName) old.replaceWith(part)
    else if (old.nodeType == Node.TEXT_NODE) old.data == part.data || (old.data = part.data)
    else if (!old.isEqualNode(part)) {
      for (const name of old.getAttributeNames())
        if (name != "open" && !part.hasAttribute(name)) old.removeAttribute(name)
      for (const {name, value} of part.attributes)
        if (old.getAttribute(name) !== value) old.setAttribute(name, value)
      morph(old, part)
    }
  })
}

export function render({model, el}) {
  let sent = model.answered, held = null, waiting = null
  const drafts = new Map()  // half-written words stay with what they were written for

  // A drag, a click and an entry belong to the screen that they began on, and to what the element
  // stood for then.
  const begun = new WeakMap()
  const aim = (element) => [window.mtsiftScreen?.() ?? null, element.dataset.act, element.dataset.value]
  const begin = (element) => element && begun.set(element, aim(element))
  const message = (element, ...entered) => {
    const [screen, act, value] = begun.get(element) ?? aim(element)
    if (element != held) begun.delete(element)
    return [screen, act, ...(value == null ? [] : [value]), ...entered]
  }
  const send = (message) => model.send_msg([++sent, ...message])

  // A field follows the server only once that has heard all, and never while it is in a hand.
  const follow = () => {
    if (model.answered < sent) return
    if (waiting) {
      send(waiting)
      waiting = null
      return
    }
    for (const field of el.querySelectorAll("input, select")) {
      if (field == held || field.dataset.draft || (field.type == "text" && begun.has(field))) continue
      if (field.type == "checkbox") field.checked = field.defaultChecked
      else if (field.matches("input")) field.value = field.defaultValue
      else for (const option of field.options) option.selected = option.defaultSelected
    }
  }

  const point = () => {
    el.querySelector("[aria-current]")?.removeAttribute("aria-current")
    const current = model.current && el.querySelector(`[data-value="${model.current}"]`)
    if (current) current.setAttribute("aria-current", "true")
    return current
  }

  const reveal = () => point()?.scrollIntoView?.({block: "nearest"})

  const show = () => {
    const had = el.querySelector("[aria-current]")
    const wanted = Object.assign(document.createElement("template"), {innerHTML: model.html})
    morph(el, wanted.content)
    for (const field of el.querySelectorAll("[data-draft]")) {
      const words = drafts.get(field.dataset.draft) ?? ""
      if (field.value != words) field.value = words
    }
    had ? point() : reveal()
    follow()
  }

  el.addEventListener("click", ({target}) => {
    const element = target.closest("[data-act]:not(input, select)")
    const words = element?.dataset.with ? [drafts.get(element.dataset.with) ?? ""] : []
    if (element) send(message(element, ...words))
  })
  el.addEventListener("change", ({target}) => {
    if (target.type == "checkbox") send(message(target, target.checked ? "on" : ""))
    else if (target.dataset.act && target.type != "range") send(message(target, target.value))
  })
  el.addEventListener("input", ({target}) => {
    if (target.dataset.draft) return drafts.set(target.dataset.draft, target.value)
    if (target.type == "text" && !begun.has(target)) begin(target)
    if (target.type != "range") return
    if (model.answered < sent) waiting = message(target, target.value)
    else send(message(target, target.value))
  })
  el.addEventListener("focusout", ({target}) => target == held || begun.delete(target))
  el.addEventListener("keydown", ({target, key}) => {
    if (key == "Enter" && target.matches("input[data-draft]")) {
      target.blur()
      el.querySelector(`[data-with="${target.dataset.draft}"]`)?.click()
    }
    if (target.type != "text" && target != held) begun.delete(target)
  })
  el.addEventListener("pointerdown", ({target}) => {
    begin(target.closest("[data-act]:not([type=text])"))
    if (target.type != "range") return
    held = target
    const release = () => { held = null; begun.delete(target); follow() }
    window.addEventListener("pointerup", () => setTimeout(release), {once: true})
  })
  el.addEventListener("toggle", ({target}) => {
    const close = (event) => {
      if (target.open && event.key != "Escape" && event.composedPath().includes(target)) return
      target.open = false
      for (const kind of ["pointerdown", "keydown"]) window.removeEventListener(kind, close, true)
    }
    if (target.open) for (const kind of ["pointerdown", "keydown"]) window.addEventListener(kind, close, true)
  }, true)

  model.on("html", show)
  model.on("answered", follow)
  model.on("current", reveal)
  new ResizeObserver(reveal).observe(el)  // what is hidden cannot be scrolled
  show()
}
