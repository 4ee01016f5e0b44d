(* The edit distance of two texts, a row at a time. *)

let sample n seed = Array.init n (fun i -> "abcd".[(i * i + seed * i) mod 101 mod 4])
let min (a : int) b = if a < b then a else b

let run n =
  let a = sample n 3 and b = sample n 7 in
  let above = ref (Array.init (n + 1) Fun.id) in
  for i = 1 to n do
    let row = Array.make (n + 1) i in
    for j = 1 to n do
      let change = !above.(j - 1) + if a.(i - 1) = b.(j - 1) then 0 else 1 in
      row.(j) <- min change (1 + min !above.(j) row.(j - 1))
    done;
    above := row
  done;
  !above.(n)

let () = Printf.printf "%d\n" (run (read_int ()))
