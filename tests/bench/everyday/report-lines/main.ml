(* Formats many lines, and joins them. *)

let run n =
  let lines = Buffer.create 16 in
  for i = 1 to n do Printf.bprintf lines "item %d: %d units\n" i (i * i mod 977) done;
  Buffer.length lines

let () = Printf.printf "%d\n" (run (read_int ()))
