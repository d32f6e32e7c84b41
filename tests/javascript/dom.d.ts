/** What `h` and `fill` take. It is declared here because a JSDoc type cannot refer to itself. */
type Child = Node | string | number | false | null | undefined | Child[];
