(** The theorems are not true for want of mechanisms: each class has one, and so have the axioms about lies and each
    half of Theorem 9. *)

(** A mechanism from a rule, which shares out an item by the earlier items and the present bids. *)
Definition rule := table -> list R -> owner -> R.
Definition shares (r : rule) (v : table) o j := r (firstn j v) (nth j v []) o.
Definition by_rule (r : rule) : mechanism := fun v => independent (shares r v) (length v).
Definition is_rule s (r : rule) := forall past bids, (forall o, 0 <= r past bids o) /\ sum (owners s) (r past bids) = 1.

Lemma independent_ext q q' a m : (forall o j, (j < m)%nat -> q o j = q' o j) -> independent q m a = independent q' m a.
Proof. induction m; simpl; intros H; [easy|]. rewrite IHm, H; auto. Qed.

Lemma rule_online s r : is_rule s r -> online s (by_rule r).
Proof.
  intros H. unfold by_rule. split; [easy | split].
  - intros v a. induction (length v); simpl; [lra | apply Rmult_le_pos; [easy | apply H]].
  - intros v next a _ [size _]%in_allocations. rewrite length_snoc, <- size.
    erewrite sum_ext by (intros; apply independent_last). rewrite sum_scale. unfold shares at 2.
    rewrite (proj2 (H _ _)), Rmult_1_r. apply independent_ext. intros o j ?. unfold shares.
    rewrite app_nth1, firstn_app by lia. replace (j - length v)%nat with O by lia. now rewrite app_nil_r.
Qed.

Lemma rule_chances s r v i j :
  is_rule s r -> In i (everyone s) -> (j < length v)%nat -> chances s (by_rule r) v (Some i) j = shares r v (Some i) j.
Proof.
  intros H ? ?. apply independent_chance; auto using agent_is_owner. split; [intros|]; apply H.
Qed.

Lemma rule_in_class s c r :
  (forall past bids o, length bids = agents s -> r past bids o <> 0 -> may_get c bids o) -> in_class s c (by_rule r).
Proof.
  intros H v a j formed [_ likely] early%in_items. apply (H (firstn j v)).
  - unfold well_formed in formed. rewrite Forall_forall in formed. now apply formed, nth_In.
  - intros never. enough (by_rule r v a = 0) by lra. clear likely. unfold by_rule.
    induction early; simpl; [unfold shares at 2; rewrite never | rewrite IHearly]; lra.
Qed.

Definition surely (choose : table -> list R -> owner) : rule :=
  fun past bids o => if same o (choose past bids) then 1 else 0.

Lemma surely_rule s choose : (forall past bids, In (choose past bids) (owners s)) -> is_rule s (surely choose).
Proof. unfold surely. split; [intros; destruct same; lra | now apply (sum_pick s _ (fun _ => 1))]. Qed.

Lemma surely_exists s c (choose : list R -> owner) : (forall bids, In (choose bids) (owners s)) ->
  (forall bids, length bids = agents s -> may_get c bids (choose bids)) -> exists M, online s M /\ in_class s c M.
Proof.
  intros. exists (by_rule (surely (fun _ => choose))).
  split; [now apply rule_online, surely_rule | apply rule_in_class].
  intros past bids o ?. unfold surely. destruct (same_spec o (choose bids)) as [->|]; [auto | easy].
Qed.

Theorem goods_have_mechanisms s c :
  items_are s = goods -> c <> giving_out_chores -> exists M, online s M /\ in_class s c M.
Proof.
  intros kind ?.
  apply (surely_exists _ _ (fun bids => find (fun i => if Rlt_dec 0 (nth i bids 0) then true else false) (everyone s))).
  - intros. destruct find eqn:found; [now apply find_some in found as [?%agent_is_owner _]|].
    unfold owners. rewrite kind. now left.
  - intros bids size. destruct find as [i|] eqn:found.
    + apply find_some in found as [?%in_seq bid]. destruct Rlt_dec; [|easy].
      assert (wanted bids) by (apply Exists_nth; exists i, 0; split; [lia | easy]). now destruct c.
    + assert (~ wanted bids); [|now destruct c]. intros (i & d & ? & ?)%Exists_nth.
      apply (fun none => find_none _ _ none i) in found; [|apply in_seq; lia].
      cbv beta in found. rewrite (nth_indep _ 0 d) in found by easy. now destruct Rlt_dec.
Qed.

Theorem chores_have_mechanisms s : (0 < agents s)%nat -> exists M, online s M /\ in_class s giving_out_chores M.
Proof. intros. apply (surely_exists _ _ (fun _ => Some O)); [intros; apply agent_is_owner, in_seq; lia | easy]. Qed.

(** ** Two agents, and all real utilities *)

Definition two := {| agents := 2; items_are := goods; domain := []; lies := [] |}.

Lemma entry_nonneg u i j : well_formed two u -> 0 <= entry u i j.
Proof.
  unfold well_formed, entry. rewrite Forall_forall. intros H.
  destruct (nth_in_or_default j u []) as [[_ bids]%H | ->]; [|destruct i; simpl; lra].
  rewrite Forall_forall in bids. destruct (nth_in_or_default i (nth j u []) 0) as [| ->]; [auto | lra].
Qed.

Lemma sum_at_least {A} (l : list A) f g : (forall x, In x l -> f x >= g x) -> sum l f >= 1 * sum l g.
Proof.
  induction l as [|x l IH]; simpl; intros H; [lra|]. specialize (IH ltac:(auto)). specialize (H x ltac:(auto)). lra.
Qed.

Definition like : rule := fun _ bids o =>
  match Rlt_dec 0 (nth 0 bids 0), Rlt_dec 0 (nth 1 bids 0), o with
  | left _, left _, Some (0 | 1)%nat => 1 / 2
  | left _, right _, Some 0%nat | right _, left _, Some 1%nat | right _, right _, None => 1
  | _, _, _ => 0
  end.

Lemma like_rule : is_rule two like.
Proof. intros past bids. unfold like. split; [intros [[|[|]]|] | simpl]; repeat destruct Rlt_dec; lra. Qed.

Ltac shares_of_like :=
  rewrite !rule_chances by (auto using like_rule; simpl; auto; lia); unfold shares, like, likes, entry in *;
  repeat destruct Rlt_dec; try lra.

Theorem like_is_envy_free : ex_ante two (EFA two 1) (by_rule like) /\ ex_ante two (SEFA two) (by_rule like).
Proof.
  split; intros u [formed _] i k [<-|[<-|[]]] [<-|[<-|[]]] ?; try easy; apply sum_at_least; intros j ?%in_items;
    pose proof (entry_nonneg u 0 j formed); pose proof (entry_nonneg u 1 j formed); shares_of_like.
Qed.

Ltac others_are_sincere others j :=
  first [pose proof (others 1%nat j ltac:(simpl; auto) ltac:(now apply in_items) ltac:(easy))
        | pose proof (others 0%nat j ltac:(simpl; auto) ltac:(now apply in_items) ltac:(easy))].

Theorem like_is_SP : SP two (by_rule like).
Proof.
  intros i u v ([<-|[<-|[]]] & [formed _] & _ & _ & ? & others); apply sum_at_least; intros j ?%in_items;
    others_are_sincere others j; pose proof (entry_nonneg u 0 j formed); pose proof (entry_nonneg u 1 j formed);
    shares_of_like.
Qed.

Theorem like_is_OSP : OSP two (by_rule like).
Proof. intros i u v ? _. now apply like_is_SP. Qed.

Theorem like_is_STEP : STEP two (by_rule like).
Proof.
  intros i u v ([<-|[<-|[]]] & _ & _ & _ & ? & others) _ j ?%in_items; others_are_sincere others j; shares_of_like.
Qed.

Theorem like_is_MEMORYLESS : MEMORYLESS two (by_rule like).
Proof.
  intros i u v ([<-|[<-|[]]] & _ & _ & _ & ? & others) j ?%in_items ?; others_are_sincere others j; shares_of_like.
Qed.

Definition highest := surely (fun _ bids =>
  match Rlt_dec 0 (nth 0 bids 0), Rlt_dec 0 (nth 1 bids 0) with
  | left _, _ => if Rlt_dec (nth 0 bids 0) (nth 1 bids 0) then Some 1%nat else Some 0%nat
  | right _, left _ => Some 1%nat
  | right _, right _ => None
  end).

Lemma highest_rule : is_rule two highest.
Proof. apply surely_rule. intros. repeat destruct Rlt_dec; simpl; auto. Qed.

Theorem both_are_members r : In r [like; highest] -> online two (by_rule r) /\ in_class two non_wasteful (by_rule r).
Proof.
  intros [<-|[<-|[]]]; (split; [auto using rule_online, like_rule, highest_rule | apply rule_in_class]);
    intros past [|x [|y [|]]] o size; try discriminate size; unfold like, highest, surely; simpl nth;
    repeat destruct Rlt_dec; destruct o as [[|[|]]|]; simpl; unfold wanted; rewrite ?Exists_cons, ?Exists_nil;
    first [tauto | lra].
Qed.

Theorem highest_is_PEA : ex_ante two (PEA two) (by_rule highest).
Proof.
  intros u [formed _] L [nonneg total] [all (k & agent & differs)]. set (q := chance two (length u) L) in *.
  set (p := chances two (by_rule highest) u) in *.
  enough (expected u p 0 0 + expected u p 1 1 >= 1 * (expected u q 0 0 + expected u q 1 1)).
  { pose proof (all 0%nat ltac:(simpl; auto)). pose proof (all 1%nat ltac:(simpl; auto)).
    unfold no_worse, matches in *. destruct agent as [<-|[<-|[]]]; simpl in *; lra. }
  unfold expected. rewrite <- !sum_plus. apply sum_at_least. intros j ?%in_items.
  assert (room : 0 <= q (Some 0%nat) j /\ 0 <= q (Some 1%nat) j /\ q (Some 0%nat) j + q (Some 1%nat) j <= 1).
  { rewrite <- total. unfold q, chance. rewrite <- sum_plus.
    repeat split; try (apply sum_nonneg; intros; destruct same; [auto | lra]).
    apply Rge_le. rewrite <- Rmult_1_l. apply sum_at_least. intros a ?%nonneg.
    destruct owner_of as [[|[|]]|]; simpl; lra. }
  pose proof (entry_nonneg u 0 j formed). pose proof (entry_nonneg u 1 j formed).
  unfold p. rewrite !rule_chances by (auto using highest_rule; simpl; auto). unfold shares, highest, surely, entry in *.
  repeat destruct Rlt_dec; simpl; nra.
Qed.

(** ** Mechanisms that lack the axioms about lies *)

Ltac is_a_lie :=
  unfold misreport, instance, well_formed; simpl; repeat split; auto;
  try (repeat (apply Forall_cons || apply Forall_nil || split); (easy || lra));
  intros k j; intuition (subst; easy).

Lemma outbidding : misreport two 0 [[1; 2]] [[3; 2]].
Proof. is_a_lie. Qed.

Lemma outbidding_pays :
  chances two (by_rule highest) [[1; 2]] (Some O) 0 = 0 /\ chances two (by_rule highest) [[3; 2]] (Some O) 0 = 1.
Proof.
  rewrite !rule_chances by (auto using highest_rule; simpl; auto). unfold shares, highest, surely. simpl.
  repeat destruct Rlt_dec; simpl; lra.
Qed.

Theorem highest_lacks_OSP : ~ OSP two (by_rule highest).
Proof.
  intros H. specialize (H _ _ _ outbidding ltac:(now intros j ?%Nat.nlt_0_r)). destruct outbidding_pays.
  unfold no_worse, matches, expected, entry in H. simpl in H. lra.
Qed.

Theorem highest_lacks_SP : ~ SP two (by_rule highest).
Proof. intros H. apply highest_lacks_OSP. intros i u v ? _. now apply H. Qed.

Theorem highest_lacks_STEP : ~ STEP two (by_rule highest).
Proof.
  intros H. destruct (H _ _ _ outbidding ltac:(now intros j ?%Nat.nlt_0_r)) as (_ & _ & equal); [now left|].
  destruct outbidding_pays. unfold last_item, entry in equal. simpl in equal. lra.
Qed.

Definition grudge := surely (fun past _ => if Rlt_dec 0 (entry past 0 0) then Some 1%nat else Some 0%nat).

Theorem grudge_lacks_MEMORYLESS : online two (by_rule grudge) /\ ~ MEMORYLESS two (by_rule grudge).
Proof.
  assert (is_rule two grudge) by (apply surely_rule; intros; destruct Rlt_dec; simpl; auto).
  split; [now apply rule_online|]. intros memoryless.
  assert (lie : misreport two 0 [[1; 1]; [1; 1]] [[0; 1]; [1; 1]]) by is_a_lie.
  specialize (memoryless _ _ _ lie ltac:(simpl; auto) eq_refl).
  rewrite !rule_chances in memoryless by (simpl; auto). unfold shares, grudge, surely, entry in memoryless.
  simpl in memoryless. repeat destruct Rlt_dec; simpl in memoryless; lra.
Qed.
