import { ROOT } from './root';

const UNREACHABLE = 'The server cannot be reached. Check your connection.';

export class ApiError extends Error {
  constructor(
    readonly status: number,
    message: string,
    readonly fields: Record<string, string | undefined> = {},
    readonly code?: string,
    /** The whole answer. */
    readonly body: object = {},
  ) {
    super(message);
  }

  /** Reads the errors of both API versions, and survives a proxy's HTML. */
  static from(status: number, text: string): ApiError {
    let body: {
      code?: string;
      detail?: string;
      error?: string;
      errors?: ApiError['fields'];
      details?: ApiError['fields'];
    } = {};
    try {
      body = JSON.parse(text) as typeof body;
    } catch {
      // The status is all there is to go by.
    }
    const message = body.detail ?? body.error ?? `The server answered with status ${status}.`;
    return new ApiError(status, message, body.errors ?? body.details, body.code, body);
  }
}

interface Options {
  method?: string;
  /** A file is sent as it is, and anything else as JSON. */
  body?: object;
  headers?: Record<string, string>;
  /** A report's token. */
  bearer?: string;
}

function unreachable(): never {
  throw new ApiError(0, UNREACHABLE);
}

async function send(
  path: string,
  { method = 'GET', body, bearer, ...options }: Options,
): Promise<Response> {
  const headers = {
    ...options.headers,
    ...(bearer && { Authorization: `Bearer ${encodeURIComponent(bearer)}` }),
  };
  const response = await fetch(ROOT + path, {
    method,
    ...(!body || body instanceof Blob
      ? { headers, body }
      : {
          headers: { ...headers, 'Content-Type': 'application/json' },
          body: JSON.stringify(body),
        }),
  }).catch(unreachable);
  if (!response.ok) throw ApiError.from(response.status, await response.text());
  return response;
}

export async function call<T>(path: string, options: Options = {}): Promise<T> {
  const response = await send(path, options);
  return (response.status === 204 ? undefined : await response.json().catch(unreachable)) as T;
}

/** Sends nothing if nothing was changed. */
export async function patch(path: string, changes: object): Promise<void> {
  if (Object.keys(changes).length > 0) await call(path, { method: 'PATCH', body: changes });
}

/** What is gone already counts as removed, so that trying again is safe. */
export async function remove(path: string): Promise<void> {
  await call(path, { method: 'DELETE' }).catch((error: unknown) => {
    if (!(error instanceof ApiError && error.status === 404)) throw error;
  });
}

export function withQuery(path: string, query: Record<string, string | null | undefined>): string {
  const given = Object.entries(query).filter((entry): entry is [string, string] =>
    Boolean(entry[1]),
  );
  return given.length > 0 ? `${path}?${new URLSearchParams(given).toString()}` : path;
}

export const fetchFile = async (path: string, bearer?: string): Promise<Blob> =>
  (await send(path, { bearer })).blob().catch(unreachable);

/** With a plain link, a failure would be saved as the file. */
export async function download(path: string, name: string, bearer?: string): Promise<void> {
  save(await fetchFile(path, bearer), name);
}

export function save(content: Blob, name: string): void {
  const href = URL.createObjectURL(content);
  Object.assign(document.createElement('a'), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** With XMLHttpRequest, because fetch cannot report an upload's progress. */
export function upload(
  path: string,
  body: File | FormData,
  onProgress: (percent: number) => void,
): Promise<XMLHttpRequest> {
  return new Promise((resolve, reject) => {
    const request = new XMLHttpRequest();
    request.open('POST', ROOT + path);
    request.upload.onprogress = ({ loaded, total }) => onProgress((100 * loaded) / total);
    request.onerror = () => reject(new ApiError(0, UNREACHABLE));
    request.onload = () => {
      if (request.status === 200) resolve(request);
      else reject(ApiError.from(request.status, request.responseText));
    };
    request.send(body);
  });
}
