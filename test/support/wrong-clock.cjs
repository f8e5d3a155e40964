// Preloaded into a process, it puts the date a year ahead.
const now = Date.now;
Date.now = () => now() + 365 * 86_400_000;
