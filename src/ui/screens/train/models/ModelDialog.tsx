import { type ComponentType, type ReactNode, useId, useLayoutEffect, useRef } from 'react';
import { Button } from '../../../controls/Button.tsx';
import { Segmented } from '../../../controls/Segmented.tsx';
import { type DialogTab, ROLE_NAMES, showDialog, useModels } from '../../../state/models/store.ts';
import { AddressTab } from './dialog/AddressTab.tsx';
import './dialog/dialog.css';
import { CacheTab } from './dialog/CacheTab.tsx';
import { FolderTab } from './dialog/FolderTab.tsx';
import { MenuTab } from './dialog/MenuTab.tsx';
import { OtherModel } from './dialog/OtherModel.tsx';

const TABS: Record<DialogTab, { label: string; Content: ComponentType }> = {
  menu: { label: 'Menu', Content: MenuTab },
  address: { label: 'Hub or URL', Content: AddressTab },
  folder: { label: 'Folder', Content: FolderTab },
  cache: { label: 'Cache', Content: CacheTab },
};

const OPTIONS = Object.entries(TABS).map(([tab, { label }]) => ({
  value: tab as DialogTab,
  label,
}));

export default function ModelDialog({ tab }: { tab: DialogTab }): ReactNode {
  const title = useId();
  const choosing = useModels((models) => models.choosing);
  const element = useRef<HTMLDialogElement>(null);
  // Closing it before it leaves the page hands the focus back.
  useLayoutEffect(() => {
    const dialog = element.current;
    dialog?.showModal();
    return () => dialog?.close();
  }, []);
  const { Content } = TABS[tab];
  return (
    <dialog
      ref={element}
      className="model-dialog"
      aria-labelledby={title}
      onClose={({ currentTarget }) => {
        if (!currentTarget.open) showDialog(null);
      }}
    >
      <div className="stack">
        <div className="spread">
          <h2 id={title}>Choose a {ROLE_NAMES[choosing]}</h2>
          <Button variant="quiet" onClick={() => showDialog(null)}>
            Close
          </Button>
        </div>
        <OtherModel />
        <Segmented
          label="Source"
          value={tab}
          options={OPTIONS}
          onChange={(next) => showDialog(next, choosing)}
        />
        <Content />
      </div>
    </dialog>
  );
}
