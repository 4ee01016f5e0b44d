(* Sorts pairs of a name and a number. *)

let run n =
  let people = List.init n (fun i -> let i = i + 1 in ("name" ^ string_of_int (i * 7919 mod 1000), i * 104729 mod n)) in
  List.fold_left (fun hash (_, age) -> (hash * 31 + age) mod 1000000007) 0 (List.sort compare people)

let () = Printf.printf "%d\n" (run (read_int ()))
