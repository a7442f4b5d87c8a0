// What holds all over the page. `inbox` carries keys to the server, and `keys` names their actions.
// `screen` has the number of what the page shows, which goes with every action.
let count = 0, touched = null
window.mtsiftScreen = () => screen.tags[0]
const send = (action, detail = mtsiftScreen()) => {
  inbox.tags = [...inbox.tags.slice(-20), [++count, action, detail]]
}

// Panel's widgets and the plots cannot send it along, so it goes ahead of what is done to them.
for (const kind of ["pointerdown", "keydown", "input", "click", "drop"])
  window.addEventListener(kind, (event) => {
    const path = event.composedPath(), endsPress = kind == "click" && event.detail > 0
    if (path.some((part) => part.dataset?.act) || endsPress) return
    if (kind == "keydown" && path[0] == document.body) return
    if (touched != mtsiftScreen()) send("touch", touched = mtsiftScreen())
  }, true)

const shown = (root, selector) => [...root.querySelectorAll("*")]
  .map((part) => part.matches(selector) && part.checkVisibility() ? part
    : part.shadowRoot && shown(part.shadowRoot, selector)).find(Boolean)

const withWords = ["approve anyway", "reject station", "mask"]

// Keys that are typed into a field, or that steer one, are left alone.
window.addEventListener("keydown", (event) => {
  const target = event.composedPath()[0], command = event.ctrlKey || event.metaKey
  const letter = /^[a-z]$/i.test(event.key)
  const key = (command ? "Ctrl+" : "") + (letter && event.shiftKey ? "Shift+" : "")
    + (letter ? event.key.toLowerCase() : event.key)
  const typing = target.matches?.("input:not([type=checkbox], [type=range], [type=file]), textarea")
  const steering = target.matches?.(key.startsWith("Arrow") ? "select, [type=range]" : "select")
  const action = keys[key]
  if (!action || event.altKey) return
  if (action == "escape" && (typing || steering)) return target.blur()
  if (typing || (steering && !command)) return
  event.preventDefault()
  if (event.repeat && !key.startsWith("Arrow") && !command) return
  const download = action == "export" && shown(document, ".by-key")
  // A key that stands for a button takes along the reason that is typed beside it.
  const button = withWords.includes(action) && shown(document, `[data-does="${action}"]`)
  if (download) download.shadowRoot.querySelector("button").click()
  else if (button) button.click()
  else send(action)
})
window.addEventListener("popstate", () => send("address", location.search.slice(1)))

// What the mouse has set gives the keys back to the page.
let byMouse = false
window.addEventListener("keydown", () => { byMouse = false }, true)
window.addEventListener("pointerdown", () => { byMouse = true }, true)
for (const [kind, field] of [["pointerup", "[type=range]"], ["input", "select"]])
  window.addEventListener(kind, (event) => {
    const target = event.composedPath()[0]
    if (byMouse && target.matches?.(field)) setTimeout(() => target.blur())
  }, true)

// A double-click acts once, unless the button is one to step with.
let last = {}
window.addEventListener("click", (event) => {
  const path = event.composedPath(), button = path.find((part) => part.matches?.("button"))
  if (!button || !event.isTrusted && (path[0].matches("a") || button.dataset.does)) return
  const again = event.detail > 1 || (button == last.button && event.timeStamp - last.time < 300)
  last = {button, time: event.timeStamp}
  if (again && !path.some((part) => part.matches?.(".repeats"))) {
    event.stopPropagation()
    event.preventDefault()
  } else if (path[0] == button && button.querySelector("a")) {
    button.querySelector("a").click()  // Panel's download hears only its link, which no key reaches
  } else if (button.dataset.act == "theme") {
    const root = document.documentElement, dark = getComputedStyle(root).colorScheme == "dark"
    const isSystems = matchMedia("(prefers-color-scheme: dark)").matches != dark
    localStorage.mtsiftTheme = root.dataset.theme = isSystems ? "" : dark ? "light" : "dark"
  }
}, true)
document.documentElement.dataset.theme = localStorage.mtsiftTheme ?? ""
if (innerWidth > narrow) send("wide")

// A file that misses its box must not take the page's place.
for (const kind of ["dragover", "drop"])
  window.addEventListener(kind, (event) => {
    if (event.defaultPrevented || !event.dataTransfer.types.includes("Files")) return
    event.preventDefault()
    event.dataTransfer.dropEffect = "none"
  })
