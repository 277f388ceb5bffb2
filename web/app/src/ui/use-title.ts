import { useEffect } from "react";

/** Screen readers and the browser's history tell pages apart by their titles. */
export function useTitle(title: string): void {
  useEffect(() => {
    document.title = title.includes("Postern") ? title : `${title} · Postern`;
  }, [title]);
}
