export { TextBuffer } from './text-buffer';
