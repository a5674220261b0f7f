(* The lines of docs/proof-format.md as the records of Nogoods.v. Like the facts, they are only hints. *)

module Integer = Z (* Verified has a module of that name too *)
open Verified

exception Malformed of string

let malformed format = Printf.ksprintf (fun cause -> raise (Malformed cause)) format

(* What a line's numbers may stand for. [weights] tells how many a load of a resource has. *)
type scope = {
  declared : (path * variable) array;
  resources_listed : resource array;
  lemmas : proof_fact list array;
  weights : resource option -> int;
  class_at : Integer.t -> nat;
  line_path : int -> path }

(* Paths for the numbers below [count]. They are equally long, and neighbours begin alike. *)
let paths count : int -> path =
  let rec bits width k found = if width = 0 then found else bits (width - 1) (k lsr 1) ((k land 1 = 1) :: found) in
  let width = max 1 (Integer.numbits (Integer.of_int count)) in
  fun k -> bits width k []

let most_digits = 40

let number word =
  let sign = if word <> "" && word.[0] = '-' then 1 else 0 in
  let digits = String.length word - sign in
  let rec is_decimal at = at = String.length word || ('0' <= word.[at] && word.[at] <= '9' && is_decimal (at + 1)) in
  if word <> "0" && not (0 < digits && digits <= most_digits && word.[sign] <> '0' && is_decimal sign) then
    malformed "\"%s\" is not a plain number of at most %d digits" (String.escaped word) most_digits;
  if digits < 10 then Integer.of_int (int_of_string word) else Integer.of_string word

let below count k = if Integer.sign k >= 0 && Integer.lt k (Integer.of_int count) then Some (Integer.to_int k) else None

let entry what items k =
  match below (Array.length items) k with
  | Some k -> items.(k)
  | None -> malformed "there is no %s %s" what (Integer.to_string k)

let map_long read items = List.rev (List.rev_map read items)

let rec atoms scope found = function
  | ";" :: rest -> List.rev found, map_long number rest
  | view :: least :: rest ->
    let view = number view in
    let about, _ = entry "variable" scope.declared (Integer.shift_right view 1) in
    atoms scope ({ about; negated = Integer.is_odd view; at_least = number least } :: found) rest
  | _ -> malformed "the atoms must be pairs of numbers, and a semicolon must follow"

let inference scope rule numbers =
  let variable = entry "variable" scope.declared in
  let resource k = if Integer.equal k Integer.minus_one then None else Some (entry "resource" scope.resources_listed k) in
  let rec weights count found rest =
    match count, rest with
    | 0, _ -> List.rev found, rest
    | _, weight :: rest -> weights (count - 1) (weight :: found) rest
    | _, [] -> malformed "a load must have a weight for each class"
  in
  let rec pairs found = function
    | [] -> found
    | source :: last :: rest -> pairs ((task_of (snd (variable source)), task_of (snd (variable last))) :: found) rest
    | [ _ ] -> malformed "a load must end in pairs of variables"
  in
  match rule, numbers with
  | "fit", [] -> ByFit
  | "link", [ a; b; d ] -> ByLink (fst (variable a), fst (variable b), d)
  | "apart", [ over ] -> ByApart (resource over)
  | "load", over :: since :: until :: rest ->
    let over = resource over in
    let given, rest = weights (scope.weights over) [] rest in
    ByLoad (over, since, until, given, pairs [] rest)
  | "first", [ named ] -> ByFirst (scope.class_at named)
  | "facts", [ lemma ] -> ByFacts (entry "lemma" scope.lemmas lemma)
  | _ -> malformed "no rule \"%s\" takes %d numbers" (String.escaped rule) (List.length numbers)

let line scope position text : proof_line =
  let words = String.split_on_char ' ' text in
  let its_atoms, numbers = atoms scope [] (List.tl words) in
  (* A hint that is no line is a fault only if it is reached. Nothing is filed under the empty path. *)
  let hint k = Option.fold (below position k) ~some:scope.line_path ~none:[] in
  let earlier k = if below position k = None then malformed "only earlier lines can be forgotten" else hint k in
  let its_reason =
    match List.hd words with
    | "hints" -> ByHints (map_long hint numbers)
    | "circle" -> ByCircle (map_long hint numbers)
    | "forget" -> Forget (List.rev_map earlier numbers)
    | rule -> Inferred (inference scope rule numbers)
  in
  { filed_under = scope.line_path position; its_atoms; its_reason }
