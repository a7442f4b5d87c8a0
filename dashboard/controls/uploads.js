// A box that takes files, dropped anywhere on it or chosen by a click. It weighs them first, since
// the server drops a connection that brings too much.

const encoded = (file) => new Promise((resolve, reject) => {
  const reader = new FileReader()
  reader.onload = () => resolve(file.size ? reader.result.slice(reader.result.lastIndexOf(",") + 1) : "")
  reader.onerror = () => reject(`${file.name} cannot be read. If it is a folder, drop the files in it.`)
  reader.readAsDataURL(file)
})

export function render({model, el}) {
  el.innerHTML = `<label class="drop"><span></span><input type="file" aria-describedby="note"></label>
    <p id="note" class="note refused" role="alert"></p>`
  const [box, words, input, note] = ["label", "span", "input", "p"].map((name) => el.querySelector(name))
  const invitation = model.multiple ? "Drop files here, or click to choose" : "Drop a file here, or click to choose"
  input.multiple = model.multiple
  input.setAttribute("aria-label", model.called)

  const show = (fault, sending = false) => {
    note.textContent = fault
    input.setAttribute("aria-invalid", Boolean(fault))
    words.textContent = sending ? "Sending…" : invitation
  }

  const send = async (files) => {
    const screen = window.mtsiftScreen?.() ?? null
    const mebibytes = files.reduce((sum, file) => sum + file.size, 0) / 2 ** 20
    if (!files.length) return
    if (files.length > 1 && !model.multiple) return show(`These are ${files.length} files. Drop one at a time.`)
    if (mebibytes > model.most_mebibytes)
      return show(`An upload may have ${model.most_mebibytes} MiB, and this has ${Math.ceil(mebibytes)}. ` +
        "Copy larger files into the served folder.")
    show("", true)
    try {
      const contents = await Promise.all(files.map(encoded))
      model.send_msg([screen, files.map((file, at) => [file.name, contents[at]])])
    } catch (fault) {
      show(String(fault))
    }
  }

  input.addEventListener("change", () => {
    send([...input.files])
    input.value = ""  // so that the same files can be chosen again
  })
  for (const kind of ["dragenter", "dragover", "dragleave", "drop"])
    box.addEventListener(kind, (event) => {
      event.preventDefault()
      box.classList.toggle("over", kind == "dragenter" || kind == "dragover")
      if (kind == "drop") send([...event.dataTransfer.files])
    })
  model.on("answer", () => show(model.answer[1]))
  show(model.answer[1])
}
