import { openKaraokeTab } from './karaoke-tab.ts';
import { openListenTab } from './listen-tab.ts';
import { openModemTab } from './modem-tab.ts';
import { find } from './panel.ts';
import { openPictureTab } from './picture-tab.ts';
import { credentials } from './request.ts';
import { openSceneTab } from './scene-tab.ts';

/** In the order of the tabs. Each runs when its tab is first shown. */
const OPENERS = [openPictureTab, openSceneTab, openKaraokeTab, openModemTab, openListenTab];

const tabs = [...document.querySelectorAll<HTMLElement>('[role="tab"]')];
const panelIds = tabs.map((tab) => tab.getAttribute('aria-controls'));
const opened = new Set<number>();
let current = 0;

function select(index: number): void {
  current = index;
  for (const [other, tab] of tabs.entries()) {
    tab.ariaSelected = String(other === index);
    tab.tabIndex = other === index ? 0 : -1;
    find(`#${panelIds[other]}`).hidden = other !== index;
  }
  for (const player of document.querySelectorAll('audio')) player.pause();
  if (!opened.has(index)) void OPENERS[index]();
  opened.add(index);
}

for (const [index, tab] of tabs.entries()) {
  tab.addEventListener('click', () => select(index));
  tab.addEventListener('keydown', (event) => {
    const last = tabs.length - 1;
    const next = { ArrowRight: (index + 1) % tabs.length, ArrowLeft: (index + last) % tabs.length, Home: 0, End: last }[
      event.key
    ];
    if (next === undefined) return;
    event.preventDefault();
    tabs[next].focus();
    select(next);
  });
}

find('#key').addEventListener('submit', (event) => {
  event.preventDefault();
  credentials.key = find<HTMLInputElement>('#key input').value.trim();
  find('#key').hidden = true;
  opened.clear();
  tabs[current].focus();
  select(current);
});

select(0);
