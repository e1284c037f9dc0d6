import type { ReactNode } from 'react';
import { Button } from '../controls/Button.tsx';
import { writeLink } from '../state/link.ts';
import { SCREENS } from '../state/routes.ts';
import { useSettings } from '../state/settings.ts';
import { chooseTheme, useTheme } from '../state/theme.ts';
import { useView } from '../state/view.ts';

export function Header({ current }: { current: string }): ReactNode {
  const choices = useSettings((state) => state.choices);
  const view = useView();
  const otherTheme = useTheme() === 'dark' ? 'light' : 'dark';
  return (
    <header className="masthead">
      <div className="page">
        <h1>
          <img src="favicon.svg" alt="" width={20} height={20} />
          SR-OPSD <span>Playground</span>
        </h1>
        <nav aria-label="Screens">
          {SCREENS.filter(({ isAside }) => !isAside).map(({ name, label }) => (
            <a
              key={name}
              href={writeLink(name, choices, view)}
              aria-current={name === current ? 'page' : undefined}
            >
              {label}
            </a>
          ))}
        </nav>
        <Button
          variant="quiet"
          icon={otherTheme === 'dark' ? 'moon' : 'sun'}
          aria-label={`Switch to the ${otherTheme} theme`}
          onClick={() => chooseTheme(otherTheme)}
        />
      </div>
    </header>
  );
}
