/** A folder of many files could otherwise fill a terminal, and a batch's status. */
const MAX_NOTICES = 50;

export interface NoticeList {
  /** It only ever grows. */
  notices: string[];
  onNotice: (message: string) => void;
}

/** Keeps each different notice of the readers, and passes it on to `tell` as it comes. */
export function collectNotices(tell?: (message: string) => void): NoticeList {
  const notices: string[] = [];
  const onNotice = (message: string): void => {
    if (notices.length > MAX_NOTICES || notices.includes(message)) return;
    const notice = notices.length < MAX_NOTICES ? message : `Only the first ${MAX_NOTICES} notices are shown`;
    notices.push(notice);
    tell?.(notice);
  };
  return { notices, onNotice };
}
