// Totals a CSV file of sales by region. It skips a bad row with a warning, and holds one line at a
// time.
//
//     vc run examples/report.v examples/sales.csv

import "std/file" as File;
import "std/float" as Float;
import "std/hashmap" as HashMap;
import "std/io";
import "std/list";
import "std/maybe" as Maybe;
import "std/parser";
import "std/result" as Result;
import "std/text";

// Between quotes, a field may hold commas, and quotes that are doubled.
let quoted =
  let character = satisfy "a character" ((!=) '"') <|> do { literal "\"\""; return '"' };
  between (literal "\"") (literal "\"") (many character);

let fields = separated (literal ",") (quoted <|> while ((!=) ','));

let sale line = do {
  row <- Result.mapError (const "expected fields between commas") (parse fields line);
  match row with
  | [region, _, units, price] -> do {
      units <- Maybe.toResult "expected a whole number of units" (toInt units);
      price <- Maybe.toResult "expected a price" (Float.parse price);
      return {region, units, revenue: toFloat units * price}
    }
  | _ -> Err "expected 4 fields, found \(length row)"
};

let add {region, units, revenue} =
  modify (HashMap.atOr {units: 0, revenue: 0.0} region) (update {
    units <~ (+) units;
    revenue <~ (+) revenue
  });

let step report line =
  let report = (update lines <~ (+) 1) report;
  if report.lines = 1 then report
  else
    match sale line with
    | Ok found -> (update regions <~ add found) report
    | Err why -> (update warnings <~ (::) "line \(report.lines): \(why)") report;

let writeRow (region, {units, revenue}) =
  writeLn "\(padEnd 10 region)\(padStart 6 (show units))\(padStart 10 (Float.fixed 2 revenue))";

let fail status message = do { writeErrLn message; exit status };

do {
  given <- arguments ();
  outcome <-
    match given with
    | [path] -> File.foldLines step {lines: 0, regions: HashMap.empty, warnings: []} path
    | _ -> fail 2 "usage: report.v FILE";
  match outcome with
  | Err why -> fail 1 "error: \(why)"
  | Ok {regions, warnings, ...} -> do {
      forEach writeRow (sortBy (\(_, total) -> -total.revenue) (HashMap.toList regions));
      forEach (\why -> writeLn "skipped \(why)") (reverse warnings)
    }
}
