import {exposedLink} from "pubsub-rpc/electron";
import {desktop, editor} from "./shared.ts";

const note = document.getElementById("note") as HTMLTextAreaElement;
const saveButton = document.getElementById("save") as HTMLButtonElement;
const status = document.getElementById("status") as HTMLElement;
const memory = document.getElementById("memory") as HTMLElement;

const link = exposedLink();
const api = desktop.client(link);
let savedText = "";
const opening = api.open().then(async (file) => {
  savedText = await file.read();
  note.value ||= savedText;
  return file;
});

async function save(): Promise<void> {
  const text = note.value;
  try {
    const {savedAt, words} = await (await opening).save(text);
    savedText = text;
    status.textContent = `Saved ${words} words at ${savedAt.toLocaleTimeString()}.`;
  } catch (error) {
    status.textContent = String(error);
  }
}

saveButton.addEventListener("click", () => void save());
api.memory().subscribe(({megabytes}) => (memory.textContent = `Main uses ${megabytes.toFixed(1)} MB.`));
editor.register({hasUnsavedChanges: () => note.value !== savedText}, link);
