import { useMutation } from '@tanstack/react-query';
import { download } from '../api/client';
import { notifyFailure } from './states';

export const useDownload = (...file: Parameters<typeof download>) =>
  useMutation({ mutationFn: () => download(...file), onError: notifyFailure });
