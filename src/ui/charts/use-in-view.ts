import { type RefCallback, useCallback, useState } from 'react';

/** So that a chart is up to date by the time it has been scrolled to. */
const MARGIN = '100px';

/** Whether the element that is given the ref is in the window, or nearly. */
export function useInView(): [RefCallback<Element>, boolean] {
  const [isInView, setIsInView] = useState(true);
  const ref = useCallback((element: Element) => {
    const observer = new IntersectionObserver(
      (entries) => setIsInView(entries[entries.length - 1].isIntersecting),
      { rootMargin: MARGIN },
    );
    observer.observe(element);
    return () => observer.disconnect();
  }, []);
  return [ref, isInView];
}
