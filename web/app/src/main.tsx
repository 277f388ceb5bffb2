import { StrictMode, type ReactElement } from "react";
import { createRoot } from "react-dom/client";
import { NotStarted } from "./auth/NotStarted";
import { config, loadConfig } from "./config";
import { chooseLanguage } from "./i18n/language";
import { ignoreRepeatedPresses } from "./ui/repeats";
import "./styles/base.css";
import "./styles/controls.css";
import "./styles/shell.css";
import "./styles/lists.css";
import "./styles/mail.css";
import "./styles/contents.css";
import "./styles/composer.css";
import "./styles/history.css";
import "./styles/pages.css";
import "./styles/settings.css";

function show(page: ReactElement): void {
  root.render(<StrictMode>{page}</StrictMode>);
}

async function start(): Promise<void> {
  // English is better than no mail, if the language's texts do not load.
  await Promise.all([loadConfig(), chooseLanguage().catch(console.error)]);
  document.querySelector("link[rel=icon]")?.setAttribute("href", config.logoUrl);
  // Imported this late, since its modules read the configuration as they load.
  const { firstPage } = await import("./first-page");
  show(await firstPage(show));
}

const container = document.getElementById("root");
if (!container) throw new Error("index.html has no #root");
const root = createRoot(container);
ignoreRepeatedPresses();
start().catch((error: unknown) => {
  console.error(error);
  show(<NotStarted />);
});
