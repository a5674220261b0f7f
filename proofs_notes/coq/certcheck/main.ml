(* certcheck INSTANCE CERTIFICATE. Only [failing_parts] or [shows_infeasibility] can accept. *)

open Verified

let usage =
  "usage: certcheck INSTANCE CERTIFICATE\n\
  \       certcheck --lines    (an instance and a certificate on alternate lines; one line for each pair)"

type report = { code : int; headline : string; details : string list }

let shown (q : q) =
  let exact = Q.make q.qnum q.qden in
  if String.contains (Q.to_string exact) '/' then Printf.sprintf "%s (about %g)" (Q.to_string exact) (Q.to_float exact)
  else Q.to_string exact

let name = function
  | TheInstance -> "instance"
  | TheSchedule -> "schedule"
  | TheMakespan -> "makespan"
  | TheWeightedCompletion -> "weighted_completion"
  | TheLowerBound -> "lower_bound"
  | TheBestBound -> "best_bound"
  | TheWitness -> "witness"

let row (label, text) = Printf.sprintf "%-21s%s" label text
let digest = "not covered", "the digest; the claims were checked against this instance itself"
let no_schedule = { code = 0; headline = "verified: The instance has no schedule."; details = [ row digest ] }

let accepted { claimed; _ } =
  let objective = match claimed.goal with Makespan -> "makespan" | Weighted -> "weighted completion time" in
  let upper witness = "upper bound", shown witness.upper_bound ^ ": the witness's guarantee holds" in
  { code = 0;
    headline = "verified: The schedule is feasible and has the stated values, and both lower bounds hold.";
    details =
      List.map row
        ([ "makespan", shown claimed.stated_makespan;
           "weighted completion", shown claimed.stated_weighted_completion;
           "best bound",
           Printf.sprintf "%s: no feasible schedule has a lower %s" (shown claimed.best_bound) objective;
           "lower bound", shown claimed.lower_bound ^ ": nor has any, even with free communication" ]
         @ List.map upper (Option.to_list claimed.its_witness) @ [ digest ]) }

let judge (instance_place, instance_text) (certificate_place, certificate_text) =
  let printable letter = if letter < ' ' || letter = '\127' then '?' else letter in
  let failed code headline = { code; headline = String.map printable headline; details = [] } in
  let read place reader text = Json.within place (fun text -> reader (Json.parse (text ()))) text in
  try
    let with_speeds value = let known = Instance_reader.read value in known, Witness_reader.speeds value in
    let known, speeds = read instance_place with_speeds instance_text in
    let { Instance_reader.instance; layout; limits = { restrictions; _ }; _ } = known in
    let not_shown parts = failed 1 ("rejected: not shown: " ^ String.concat ", " parts) in
    match read certificate_place (Certificate_reader.read (Witness_reader.read speeds) known) certificate_text with
    | OfInfeasibility proof ->
      if shows_infeasibility instance restrictions layout proof && Format_rules.allow known proof AnySchedule
      then no_schedule else not_shown [ "infeasible" ]
    | OfSchedule ({ claimed; for_best_bound; _ } as certificate) ->
      let failing = failing_parts instance restrictions layout certificate in
      let is_barred proof = not (Format_rules.allow known proof (Beats (claimed.goal, claimed.best_bound))) in
      let breaks_the_format = not (List.mem TheBestBound failing) && Option.fold for_best_bound ~none:false ~some:is_barred in
      match failing @ if breaks_the_format then [ TheBestBound ] else [] with
      | [] -> accepted certificate
      | parts -> not_shown (List.map name parts)
  with
  | Certificate_reader.Rejected cause -> failed 1 ("rejected: " ^ cause)
  | Json.Invalid cause -> failed 2 ("invalid-input: " ^ cause)
  | Stack_overflow -> failed 3 "undecided: the stack is too small for this input; raise it with `ulimit -s`"
  | Out_of_memory -> failed 3 "undecided: out of memory"
  | fault -> failed 4 ("internal-error: " ^ Printexc.to_string fault)

let contents path () =
  try
    let channel = open_in_bin path and text = Buffer.create 65_536 in
    (try while true do Buffer.add_channel text channel 65_536 done with End_of_file -> close_in channel);
    Buffer.contents text
  with Sys_error cause -> Json.invalid "cannot be read: %s" cause

let rec judge_lines () =
  match input_line stdin with
  | exception End_of_file -> ()
  | instance ->
    let certificate = try input_line stdin with End_of_file -> "" in
    print_endline (judge ("instance", fun () -> instance) ("certificate", fun () -> certificate)).headline;
    judge_lines ()

let () =
  (* Each collection walks the stack, which is deep, and the parsed files. So collect seldom. *)
  Gc.set { (Gc.get ()) with minor_heap_size = 1 lsl 23; space_overhead = 400 };
  match List.tl (Array.to_list Sys.argv) with
  | [ "--lines" ] -> judge_lines ()
  | [ ("-h" | "--help") ] -> print_endline usage
  | [ instance; certificate ] ->
    let { code; headline; details } = judge (instance, contents instance) (certificate, contents certificate) in
    (if code = 2 || code = 4 then prerr_endline else print_endline) (String.concat "\n  " (headline :: details));
    exit code
  | _ -> prerr_endline usage; exit 2
