// Drawings as plain trees, for exported files.
import { oneLine } from '../tables/table.ts';

export interface Shape {
  tag: string;
  /** In camel case: `strokeWidth`. */
  attributes: Record<string, string | number | undefined>;
  children: (Shape | string)[];
}

export function shape(
  tag: string,
  attributes: Shape['attributes'] = {},
  ...children: Shape['children']
): Shape {
  return { tag, attributes, children };
}

/** The hues are Okabe and Ito's, with their yellow darkened to show on white. */
export const PAPER = {
  background: '#ffffff',
  muted: '#5b626c',
  grid: '#e4e1db',
  /** The colours of lines, in the order of use. */
  series: ['#0072b2', '#d55e00', '#009e73', '#c4689c', '#d99000', '#3fa2dc', '#333333', '#8a7d00'],
};

/** A whole picture, in pixels. */
export interface Drawing {
  title: string;
  width: number;
  height: number;
  shapes: Shape[];
}

function escapeXml(text: string): string {
  return oneLine(text).replace(/[&<>"]/g, (special) => `&#${special.charCodeAt(0)};`);
}

function toXml(node: Shape | string): string {
  if (typeof node === 'string') return escapeXml(node);
  const attributes = Object.entries(node.attributes).map(([name, value]) => {
    const hyphenated = name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
    const spelt = name === 'viewBox' ? name : hyphenated;
    return value === undefined ? '' : ` ${spelt}="${escapeXml(String(value))}"`;
  });
  return `<${node.tag}${attributes.join('')}>${node.children.map(toXml).join('')}</${node.tag}>`;
}

/** It brings its own white ground, so it reads on a page of any colour. */
export function toSvgFile({ title, width, height, shapes }: Drawing): string {
  const frame = {
    xmlns: 'http://www.w3.org/2000/svg',
    width,
    height,
    viewBox: `0 0 ${width} ${height}`,
    role: 'img',
    fontFamily: 'Inter, Helvetica, Arial, sans-serif',
    fontSize: 12,
    fill: '#1d2127',
  };
  const ground = shape('rect', { width, height, rx: 6, fill: PAPER.background });
  return `${toXml(shape('svg', frame, shape('title', {}, title), ground, ...shapes))}\n`;
}
