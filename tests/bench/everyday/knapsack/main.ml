(* Fills a knapsack, changing one array from its end. *)

let capacity = 20000
let max (a : int) b = if a > b then a else b

let run n =
  let best = Array.make (capacity + 1) 0 in
  for item = 1 to n do
    let weight = item * 37 mod 200 + 1 and value = item * 91 mod 500 in
    for room = capacity downto weight do best.(room) <- max (best.(room - weight) + value) best.(room) done
  done;
  best.(capacity)

let () = Printf.printf "%d\n" (run (read_int ()))
