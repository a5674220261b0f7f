(** The checker that is extracted, and the theorem that what it accepts is true. *)

From Certsched Require Export Feasibility WeightedLP Grid.

Inductive multipliers := OfMakespanLP (M : makespan_multipliers) | OfWeightedLP (M : weighted_multipliers).
Record certificate := { claimed : claims; for_lower_bound : multipliers; for_best_bound : option proof }.

Inductive part :=
| TheInstance | TheSchedule | TheMakespan | TheWeightedCompletion | TheLowerBound | TheBestBound.

(** A stated number is exact if the true one is short, and otherwise rounded just outward. *)
Definition just_apart (low high exact : Q) : bool :=
  Qle_bool low high && Qle_bool high (low * (1 + (1 # 10 ^ 15))) &&
  ((10 ^ 40 <=? Qden (reduce exact))%positive || Qeq_bool low high).

Definition passes (I : instance) (c : certificate) (p : part) : bool :=
  let stated := claimed c in
  let S := delivered stated in
  match p with
  | TheInstance => is_well_formed I
  | TheSchedule => is_feasible_bool I S
  | TheMakespan => Qeq_bool (stated_makespan stated) (makespan I S)
  | TheWeightedCompletion =>
    let exact := total (tasks I) (fun j => weight I j * finish S j) in
    just_apart exact (stated_weighted_completion stated) exact
  | TheLowerBound =>
    let shows bound := just_apart (lower_bound stated) bound bound in
    match goal stated, for_lower_bound c with
    | Makespan, OfMakespanLP M => makespan_multipliers_fit I M && shows (makespan_bound I M)
    | Weighted, OfWeightedLP M =>
      scale_fits I M && scale_is_tight I M && weighted_multipliers_fit I M && shows (weighted_bound I M)
    | _, _ => false
    end
  | TheBestBound =>
    match for_best_bound c with
    | None => Qeq_bool (best_bound stated) (lower_bound stated)
    | Some π => Qle_bool (lower_bound stated) (best_bound stated) && proves I π (goal stated) (best_bound stated)
    end
  end.

Definition failing_parts (I : instance) (c : certificate) : list part :=
  filter (fun p => negb (passes I c p))
    [TheInstance; TheSchedule; TheMakespan; TheWeightedCompletion; TheLowerBound; TheBestBound].

Lemma all_parts_pass I c : failing_parts I c = [] -> forall p, passes I c p = true.
Proof.
  intros none p. apply not_false_is_true. intros fails. apply (@in_nil _ p). rewrite <- none.
  apply filter_In. rewrite fails. destruct p; simpl; tauto.
Qed.

Theorem accepted_claims_are_true I c : failing_parts I c = [] -> all_true I (claimed c).
Proof.
  intros accepted. pose proof (all_parts_pass I c accepted) as passed.
  pose proof (well_formed_if_tested I (passed TheInstance)) as WF.
  assert (lower : forall S, feasible_freely I S -> lower_bound (claimed c) <= value (goal (claimed c)) I S).
  { intros S F. specialize (passed TheLowerBound). unfold passes, just_apart in passed.
    destruct (goal _), (for_lower_bound c) as [M|M]; try easy; meaning_of passed; (eapply Qle_trans; [apply passed|]).
    - now apply makespan_bound_holds.
    - now apply weighted_bound_holds. }
  split; [split|..]; auto.
  - apply (feasible_if_tested I _ WF (passed TheSchedule)).
  - apply Qeq_bool_iff, (passed TheMakespan).
  - specialize (passed TheWeightedCompletion). unfold passes, just_apart in passed. meaning_of passed.
    destruct passed as [close _]. now rewrite total_sum in close.
  - intros S F. specialize (passed TheBestBound). unfold passes in passed.
    destruct (for_best_bound c) as [π|]; meaning_of passed.
    + now apply (proof_by_facts_holds I π).
    + rewrite passed. apply lower, F.
Qed.
