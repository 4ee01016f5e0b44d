// `vc test` calls each function here whose name starts with `test`.

import "std/test";
import "greeting";

let testGreetsEveryone () = assertEqual "Hello, world!" (greet []);

let testGreetsSeveral () = assertEqual "Hello, Ada and Grace!" (greet ["Ada", "Grace"]);
