import { Controller, Delete, Post, Put, Req, Res } from '@nestjs/common';
import { ApiSecurity, ApiTags } from '@nestjs/swagger';
import { ClientAddresses } from '@waypost/visitors';
import type { Request, Response } from 'express';
import { AdministratorsOnly, FindsItsKey, Needs } from '../../platform/access/access';
import { type Caller, Who } from '../../platform/access/caller';
import { parse } from '../../platform/input/fields';
import { JsonBody } from '../../platform/input/json-body';
import { PathId } from '../../platform/input/query';
import { Operation } from '../../platform/openapi/schema';
import { ServiceSettings } from '../../platform/settings/settings';
import { checkOrigin, cookieOf, cookieOptions, SESSION_COOKIE } from '../auth/credentials';
import { me, type Me, toMe } from '../auth/keys.schemas';
import { setSessionCookie } from './session-cookie';
import {
  byInvitation,
  byKey,
  byPassword,
  invitation,
  type Invitation,
  invitationToken,
  type InvitationToken,
  invited,
  type Invited,
  passwordChange,
  type PasswordChange,
  signInBody,
} from './sign-in.schemas';
import { type SignIn, SignInService } from './sign-in.service';

const TOO_MANY = { 429: 'Too many wrong guesses' };

@ApiTags('People')
@Controller('v2')
export class SignInController {
  constructor(
    private readonly settings: ServiceSettings,
    private readonly addresses: ClientAddresses,
    private readonly service: SignInService,
  ) {}

  @Post('session')
  @FindsItsKey()
  @ApiSecurity({})
  @Operation('Sign in, and get a cookie', 200, me, {
    401: 'Wrong details',
    403: 'A limited key, or another origin',
    422: 'Bad fields',
    ...TOO_MANY,
  })
  async signIn(
    @JsonBody(signInBody) body: object,
    @Req() request: Request,
    @Res({ passthrough: true }) response: Response,
  ): Promise<Me> {
    // Another site must not sign a visitor in to its own account.
    if (request.headers.origin) checkOrigin(request, this.settings.baseUrl);
    const { token, caller } = await this.open(this.addresses.of(request), body);
    const earlier = cookieOf(request, SESSION_COOKIE);
    if (earlier) await this.service.close(earlier);
    setSessionCookie(request, response, this.settings.baseUrl, token);
    return toMe(caller);
  }

  @Post('session/invitation')
  @FindsItsKey()
  @ApiSecurity({})
  @Operation('Whose account an invitation opens', 200, invited, {
    401: 'It has ended',
    422: 'Bad fields',
    ...TOO_MANY,
  })
  invited(
    @JsonBody(invitationToken) { token }: InvitationToken,
    @Req() request: Request,
  ): Promise<Invited> {
    return this.service.invited(this.addresses.of(request), token);
  }

  @Delete('session')
  @FindsItsKey()
  @ApiSecurity({})
  @Operation('Sign out', 204, undefined, { 403: 'Another origin' })
  async signOut(
    @Req() request: Request,
    @Res({ passthrough: true }) response: Response,
  ): Promise<void> {
    const token = cookieOf(request, SESSION_COOKIE);
    if (!token) return;
    checkOrigin(request, this.settings.baseUrl);
    await this.service.close(token);
    response.clearCookie(SESSION_COOKIE, cookieOptions(request, this.settings.baseUrl));
  }

  @Put('me/password')
  @Needs('account')
  @Operation("Change one's password, and end one's other sign-ins", 204, undefined, {
    403: 'The current password is wrong',
    422: 'Bad fields',
    ...TOO_MANY,
  })
  changePassword(
    @Who() caller: Caller,
    @JsonBody(passwordChange) change: PasswordChange,
    @Req() request: Request,
  ): Promise<void> {
    return this.service.changePassword(
      caller,
      this.addresses.of(request),
      change,
      cookieOf(request, SESSION_COOKIE),
    );
  }

  @Post('users/:id/invitation')
  @AdministratorsOnly()
  @Operation('Make a link with which a user sets a password', 201, invitation, {
    404: 'User not found',
    422: 'The user is disabled',
  })
  invite(@PathId() id: number): Promise<Invitation> {
    return this.service.invite(id);
  }

  @Post('users/:id/lock-out')
  @AdministratorsOnly()
  @Operation("End a user's password, invitation, sign-ins and keys", 204, undefined, {
    404: 'User not found',
  })
  lockOut(@Who() caller: Caller, @PathId() id: number): Promise<void> {
    return this.service.lockOut(caller, id);
  }

  private open(address: string, body: object): Promise<SignIn> {
    if ('key' in body) return this.service.withKey(address, parse(byKey, body).key);
    if ('token' in body) {
      const { token, password } = parse(byInvitation, body);
      return this.service.withInvitation(address, token, password);
    }
    const { login, password } = parse(byPassword, body);
    return this.service.withPassword(address, login, password);
  }
}
