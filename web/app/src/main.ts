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

async function start(): Promise<void> {
  // English is better than no mail, if the language's texts do not load.
  await Promise.all([loadConfig(), chooseLanguage().catch(console.error)]);
  document.querySelector("link[rel=icon]")?.setAttribute("href", config.logoUrl);
  // Imported this late, since their modules read the configuration as they load.
  const { enter } = await import("./entrance");
  const entrance = await enter();
  const { showFirstPage } = await import("./first-page");
  showFirstPage(entrance);
}

ignoreRepeatedPresses();
start().catch(async (error: unknown) => {
  console.error(error);
  (await import("./root")).showNotStarted();
});
