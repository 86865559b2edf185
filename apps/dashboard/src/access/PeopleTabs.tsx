import { NavLink } from 'react-router';

/** The pages behind "People", which so take one place in the menu. */
export function PeopleTabs() {
  return (
    <nav className="tabs" aria-label="Pages about people">
      <NavLink to="/users" end>
        Accounts
      </NavLink>
      <NavLink to="/users/teams">Teams</NavLink>
      <NavLink to="/users/audit">Audit log</NavLink>
    </nav>
  );
}
