declare module "jmespath" {
  /** A node of the package's tree. Which keys it has depends on its type. */
  export interface PackageNode {
    type: string;
    name: string;
    value: unknown;
    children: PackageNode[];
  }
  export function compile(expression: string): PackageNode;
  export function search(data: unknown, expression: string): unknown;
}
