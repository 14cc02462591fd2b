import {open, readFile} from "node:fs/promises";
import {join} from "node:path";
import {app, BrowserWindow, dialog, ipcMain} from "electron";
import {ipcMainHub} from "pubsub-rpc/electron";
import {map, timer} from "rxjs";
import {desktop, editor} from "./shared.ts";

const hub = ipcMainHub(ipcMain, {allow: ({frame}) => frame.url.startsWith("file:")});

desktop.register(
  {
    async open(_, {peer}) {
      const path = join(app.getPath("userData"), `note-${peer.webContents.id}.txt`);
      const file = await open(path, "a+");
      return {
        read: () => readFile(path, "utf8"),
        async save(text) {
          if (text.trim() === "") throw new RangeError("There is nothing to save.");
          await file.truncate();
          await file.appendFile(text);
          return {savedAt: new Date(), words: text.trim().split(/\s+/).length};
        },
        close: () => file.close(),
      };
    },
    // Each subscription ends by itself when its page reloads or closes.
    memory: () => timer(0, 500).pipe(map(() => ({megabytes: process.memoryUsage.rss() / 1e6}))),
  },
  hub,
);

async function mayClose(window: BrowserWindow): Promise<boolean> {
  const answers = await editor.gather(hub).hasUnsavedChanges();
  const own = answers.find(({from}) => from.webContents === window.webContents);
  if (own?.status !== "fulfilled" || !own.value) return true;
  const {response} = await dialog.showMessageBox(window, {
    message: "This note has unsaved changes.",
    buttons: ["Keep editing", "Discard"],
  });
  return response === 1;
}

async function openWindow(): Promise<void> {
  const window = new BrowserWindow({
    width: 520,
    height: 400,
    webPreferences: {preload: join(__dirname, "preload.cjs")},
  });
  window.on("close", (event) => {
    event.preventDefault();
    void mayClose(window).then((may) => may && window.destroy());
  });
  await window.loadFile(join(__dirname, "index.html"));
}

app.on("window-all-closed", () => app.quit());
void app.whenReady().then(openWindow);
