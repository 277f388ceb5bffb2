import { FolderTree } from "lucide-react";
import type { ReactElement } from "react";
import { useTranslation } from "react-i18next";
import { Link } from "wouter";
import { titleOf } from "./folder-names";
import { useFolders, type Folder } from "./folders";
import { addressOf } from "./place";

/** In place of the list, for a folder that cannot hold mail. */
export function Subfolders({ parent }: { parent: Folder }): ReactElement {
  const { t } = useTranslation("mail");
  const folders = useFolders().all.filter(({ parentId }) => parentId === parent.id);
  return (
    <div className="blank subfolders">
      <FolderTree />
      <p>{t("folders.onlyFolders")}</p>
      {folders.map((folder) => (
        <Link key={folder.id} to={addressOf({ folder: folder.id })}>
          {titleOf(folder)}
        </Link>
      ))}
    </div>
  );
}
