export default import.meta.glob<object>("../../*/locales/de.json", { eager: true, import: "default" });
