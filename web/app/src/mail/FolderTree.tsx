import { CloudOff, FolderPlus } from "lucide-react";
import type { ReactElement } from "react";
import { accepted, mutate } from "../api/client";
import { reloadMail } from "../api/feed";
import type { AccountFragment } from "../generated/graphql";
import { useMe } from "../shell/me";
import { IconButton } from "../ui/IconButton";
import { NavLink } from "../ui/NavLink";
import { Pending } from "../ui/Pending";
import { attempt } from "../ui/Snackbar";
import { iconOf, titleOf } from "./folder-names";
import { useFolders } from "./folders";
import { CreateFolder } from "./operations";
import { addressOf, usePlace } from "./place";

export function FolderTree(): ReactElement {
  const accounts = useMe().identities.filter(({ canRead }) => canRead);
  return (
    <>
      {accounts.map((account) => (
        <AccountFolders key={account.id} account={account} />
      ))}
    </>
  );
}

async function create(identityId: string): Promise<void> {
  const name = prompt("Name of the new folder")?.trim();
  if (name) accepted((await mutate(CreateFolder, { identityId, name }).finally(reloadMail)).mailboxCreate);
}

function AccountFolders({ account }: { account: AccountFragment }): ReactElement {
  const folders = useFolders().of(account.id);
  const { place } = usePlace();
  return (
    <div className="tree" role="group" aria-label={account.identifier}>
      <div className="owner">
        <span className="swatch" style={{ background: account.color }} />
        <span className="name">{account.identifier}</span>
        {folders && <IconButton icon={FolderPlus} label="New folder" onClick={() => attempt(create(account.id))} />}
      </div>
      {folders === undefined && <Pending />}
      {folders === null && (
        <p className="bad">
          <CloudOff /> Cannot be reached
        </p>
      )}
      {folders?.map((folder) => (
        <div key={folder.id} style={{ paddingInlineStart: `${Math.min(folder.path.length - 1, 4)}rem` }}>
          {folder.holdsMessages ? (
            <NavLink
              to={addressOf({ folder: folder.id })}
              current={place.folder === folder.id}
              icon={iconOf(folder)}
              unread={folder.unreadCount}
            >
              {titleOf(folder)}
            </NavLink>
          ) : (
            <p className="muted">{folder.name}</p>
          )}
        </div>
      ))}
    </div>
  );
}
