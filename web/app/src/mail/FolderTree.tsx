import { ChevronDown, ChevronRight, CloudOff, FolderPlus, Users } from "lucide-react";
import { memo, useState, type ComponentProps, type ReactElement, type ReactNode } from "react";
import { useTranslation } from "react-i18next";
import { Link } from "wouter";
import { adviceOf } from "../accounts/Checks";
import { fixOf } from "../accounts/problem";
import { useLiveQuery } from "../api/use-live-query";
import type { AccountFragment } from "../generated/graphql";
import { isShared } from "../shared-mailboxes/rights";
import { useMe } from "../shell/me";
import { IconButton } from "../ui/IconButton";
import { NavLink } from "../ui/NavLink";
import { Pending } from "../ui/Pending";
import { attempt } from "../ui/Snackbar";
import { useDropZone } from "./dragging";
import { createFolder } from "./folder-actions";
import { iconOf, titleOf } from "./folder-names";
import { useFolders, type Folder } from "./folders";
import { LabelLinks } from "./LabelLinks";
import { ListQuotas } from "./operations";
import { addressOf, useOpenFolder } from "./place";
import { Quota } from "./Quota";

export function FolderTree(): ReactElement {
  const accounts = useMe()
    .identities.filter(({ canRead }) => canRead)
    .sort((a, b) => Number(isShared(a)) - Number(isShared(b)));
  const quotas = useLiveQuery(ListQuotas, {}, "MAIL", "IDENTITY").data?.me?.identities;
  return (
    <>
      {accounts.map((account) => (
        <AccountTree key={account.id} account={account} quota={quotas?.find(({ id }) => id === account.id)?.quota} />
      ))}
      <LabelLinks />
    </>
  );
}

interface AccountProps {
  account: AccountFragment;
  quota?: ComponentProps<typeof Quota> | null;
}

const AccountTree = memo(function AccountTree({ account, quota }: AccountProps): ReactElement {
  const { t } = useTranslation(["mail", "shared-mailboxes"]);
  const { accounts, failure } = useFolders();
  const { folders, outage, lacksCounts } = accounts.get(account.id) ?? {};
  return (
    <div className="tree" role="group" aria-label={account.identifier}>
      <div className="owner">
        {isShared(account) ? (
          <Users role="img" aria-label={t("shared-mailboxes:one")} style={{ color: account.color }} />
        ) : (
          <span className="swatch" style={{ background: account.color }} />
        )}
        <span className="name">{account.identifier}</span>
        {folders && !outage && account.rights.includes("CHANGE") && (
          <IconButton icon={FolderPlus} label={t("folders.create")} onClick={() => attempt(createFolder(account.id))} />
        )}
      </div>
      {!folders && (failure ? <p className="bad">{failure}</p> : <Pending />)}
      {outage && (
        <Link className="outage" to={fixOf(account, outage).to}>
          <CloudOff /> {adviceOf(outage)}
        </Link>
      )}
      {folders && !outage && <Level folders={folders} parentId={null} />}
      {lacksCounts && <p className="muted">{t("folders.lacksCounts")}</p>}
      {quota && !outage && <Quota {...quota} />}
    </div>
  );
});

function Branch({ folder, children }: { folder: Folder; children: ReactNode }): ReactElement {
  return (
    <div className="branch" {...useDropZone(folder)}>
      {children}
    </div>
  );
}

function Level({ folders, parentId }: { folders: Folder[]; parentId: string | null }): ReactElement {
  const { t } = useTranslation("mail");
  const openId = useOpenFolder();
  const [closed, setClosed] = useState<string[]>([]);
  const parentIds = new Set(folders.map((folder) => folder.parentId));
  // The app's own drafts have their entry above, so the server's folder is of interest only for what it holds.
  const isListed = ({ id, role, totalCount }: Folder): boolean =>
    role !== "DRAFTS" || totalCount > 0 || parentIds.has(id) || id === openId;

  return (
    <ul>
      {folders
        .filter((folder) => folder.parentId === parentId && isListed(folder))
        .map((folder) => {
          const { id, unreadCount } = folder;
          const isOpen = !closed.includes(id);
          return (
            <li key={id}>
              <Branch folder={folder}>
                <NavLink
                  to={addressOf({ folder: id })}
                  current={id === openId}
                  icon={iconOf(folder)}
                  unread={unreadCount}
                >
                  {titleOf(folder)}
                </NavLink>
                {parentIds.has(id) && (
                  <IconButton
                    icon={isOpen ? ChevronDown : ChevronRight}
                    label={t("folders.within", { folder: titleOf(folder) })}
                    aria-expanded={isOpen}
                    onClick={() => setClosed(isOpen ? [...closed, id] : closed.filter((other) => other !== id))}
                  />
                )}
              </Branch>
              {parentIds.has(id) && isOpen && <Level folders={folders} parentId={id} />}
            </li>
          );
        })}
    </ul>
  );
}
