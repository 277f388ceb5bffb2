import { useEffect } from "react";
import { config } from "../config";

/** Screen readers and the browser's history tell pages apart by their titles. */
export function useTitle(title: string): void {
  useEffect(() => {
    document.title = title.includes(config.name) ? title : `${title} · ${config.name}`;
  }, [title]);
}
