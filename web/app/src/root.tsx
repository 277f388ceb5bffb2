import { StrictMode, type ReactElement } from "react";
import { createRoot } from "react-dom/client";
import { NotStarted } from "./auth/NotStarted";

const container = document.getElementById("root");
if (!container) throw new Error("index.html has no #root");
const root = createRoot(container);

export function show(page: ReactElement): void {
  root.render(<StrictMode>{page}</StrictMode>);
}

export function showNotStarted(): void {
  show(<NotStarted />);
}
