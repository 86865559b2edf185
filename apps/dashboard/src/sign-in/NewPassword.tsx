import { PasswordInput, type PasswordInputProps } from '@mantine/core';

export function NewPassword(input: PasswordInputProps) {
  return (
    <PasswordInput
      label="New password"
      description="At least 8 characters"
      autoComplete="new-password"
      minLength={8}
      required
      {...input}
    />
  );
}
