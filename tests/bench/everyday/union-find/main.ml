(* Counts the parts of a graph, by union and find in an array. *)

let rec root node parents =
  let up = parents.(node) in
  if up = node then node else (parents.(node) <- parents.(up); root parents.(up) parents)

let run n =
  let parents = Array.init n Fun.id and count = ref 0 in
  for i = 1 to n do
    let a = root (i * 7919 mod n) parents in
    let b = root (i * i mod 1000003 * 31 mod n) parents in
    parents.(a) <- b
  done;
  Array.iteri (fun i up -> if i = up then incr count) parents;
  !count

let () = Printf.printf "%d\n" (run (read_int ()))
